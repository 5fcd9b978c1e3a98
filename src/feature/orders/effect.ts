import { type BacklogDocument, findStory, type NewStory, type Story } from "../../backlog/model.ts";
import type { EventBody } from "../../journal/events.ts";
import type { History, StoryHistory } from "../../journal/history.ts";
import type { AgentSummary } from "../../journal/records.ts";
import { ArcError } from "../../text/errors.ts";
import { shellWord, shortList } from "../../text/format.ts";
import type { Order } from "./order.ts";

/** What an order is about. */
export interface Subject {
  backlogPath: string;
  document: BacklogDocument;
  history: History;
}

/** What an order does: first the change, then the event. The change can be repeated, so a kill between the two does no harm. */
export interface Effect {
  change?: { document: BacklogDocument; title: string };
  event: EventBody;
}

/** Throws if the order cannot be carried out. Undefined if things are as it asks already. */
export function effectOf(order: Order, { backlogPath, document, history }: Subject): Effect | undefined {
  if (order.kind === "add") return addition(order.id, order.stories, document);
  const story = findStory(document.backlog.stories, order.story, backlogPath);
  const { id } = story;
  const word = shellWord(id);
  const about = { story_id: id, order: order.id };
  if ("text" in order && order.text === "")
    throw new ArcError(`The ${NOUNS[order.kind]} is empty. Give it after the id: arc ${order.kind} ${word} "…"`);
  switch (order.kind) {
    case "answer": {
      const { stop } = history.story(id);
      if (story.passes || stop?.event !== "story_waiting")
        throw new ArcError(`${id} is not waiting for an answer. \`arc status\` shows what is.`);
      const question = stop.question?.text ?? stop.reason;
      return { event: { event: "question_answered", ...about, question, answer: order.text } };
    }
    case "approve":
      approvableWork(story, history.story(id));
      return { event: { event: "story_approved", ...about } };
    case "hint":
      if (story.passes)
        throw new ArcError(`${id} has passed, so it gets no further prompt. \`arc redo ${word} "…"\` sends it back.`);
      return { event: { event: "story_hinted", ...about, hint: order.text } };
    case "redo":
      if (story.skipped && !story.passes)
        throw new ArcError(`${id} is skipped, so no run would rework it. \`arc skip --undo ${word}\` brings it back.`);
      if (!story.passes && story.feedback.length === 0)
        throw new ArcError(
          `${id} has not passed, so there is nothing to redo. \`arc hint ${word} "…"\` adds to its next prompt.`,
        );
      return {
        change: { document: document.withFeedback(id, order.text), title: `Send ${id} back` },
        event: { event: "story_reopened", ...about, feedback: order.text },
      };
    case "skip": {
      const { skipped } = order;
      if (story.passes && skipped)
        throw new ArcError(`${id} has passed, so there is nothing to skip. \`arc revert ${word}\` takes it out.`);
      if (story.skipped === skipped) return undefined;
      return {
        change: { document: document.withSkipped(id, skipped), title: skipped ? `Skip ${id}` : `Bring ${id} back` },
        event: { event: "story_skipped", ...about, skipped },
      };
    }
  }
}

const NOUNS = { answer: "answer", hint: "hint", redo: "feedback" };

/** The backlog as it will be once the orders are carried out. The history takes their events, so it must be one of its own. */
export function anticipate(orders: readonly Order[], subject: Subject): BacklogDocument {
  const { history } = subject;
  let { document } = subject;
  for (const order of orders.filter(
    ({ id, feature }) => feature === document.backlog.branchName && !history.orders.has(id),
  )) {
    const effect = effectOrRefusal(order, { ...subject, document });
    if (!effect || effect instanceof ArcError) continue;
    document = effect.change?.document ?? document;
    history.onEvent({ ...effect.event, timestamp: "", run_id: "", feature: order.feature });
  }
  return document;
}

/** For a stored order: things may have moved on since it was checked. */
export function effectOrRefusal(order: Order, subject: Subject): Effect | ArcError | undefined {
  try {
    return effectOf(order, subject);
  } catch (error) {
    if (error instanceof ArcError) return error;
    throw error;
  }
}

/** The work that waits for approval, or that only a guard refused. Throws if there is none. */
export function approvableWork(
  { id, passes }: Story,
  { stop, work, isApproved }: StoryHistory,
): NonNullable<StoryHistory["work"]> & { account: AgentSummary } {
  if (passes) throw new ArcError(`${id} has passed already.`);
  const isApprovable = stop?.event === "story_waiting" ? stop.waits_for === "approval" : stop?.layer === "guard";
  if ((isApprovable || isApproved) && work?.account) return { ...work, account: work.account };
  const way =
    stop?.event === "story_waiting"
      ? `It asked a question: arc answer ${shellWord(id)} TEXT`
      : "`arc status` shows the ways on.";
  throw new ArcError(`${id} has no work that waits for approval, or that only a guard refused. ${way}`);
}

function addition(order: string, stories: readonly NewStory[], document: BacklogDocument): Effect {
  const titles = new Map(document.backlog.stories.map(({ id, title }) => [id, title]));
  const taken = stories.find(({ id, title }) => (titles.get(id) ?? title) !== title);
  if (taken) throw new ArcError(`The backlog has another ${taken.id} by now. Add "${taken.title}" again.`);
  const story_ids = stories.map(({ id }) => id);
  const missing = stories.filter(({ id }) => !titles.has(id));
  return {
    change: { document: document.withStories(missing), title: `Add ${shortList(story_ids)} to the backlog` },
    event: { event: "stories_added", story_ids, order },
  };
}
