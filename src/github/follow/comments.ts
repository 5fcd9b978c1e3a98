import { fenceFor } from "../../context/diff.ts";
import type { Templates } from "../../context/templates.ts";
import type { Fix } from "../../feature/fix-stories.ts";
import { oneLine, printable } from "../../text/format.ts";
import { mask } from "../../text/secrets.ts";
import { authorOf, type Trust } from "../trust.ts";
import { visibleIn } from "../visible.ts";
import type { Comment, Conversation, Thread } from "./conversation.ts";
import { type Answer, type Findings, type Mark, type Request, readMark } from "./request.ts";

const LONGEST_COMMENT = 8000;
const MOST_COMMENTS = 20;
const HUNK_LINES = 12;
// ARC's own words, so that no comment is ever read as a command.
const CRITERION = "What the reviewer asks for in the description is done";

/** A comment, with what it is to ARC. */
interface Sorted extends Comment {
  kind: "own" | "trusted" | "untrusted" | "hidden";
  mark?: Mark;
}

/** The threads and the requests for changes. `answers` are ARC's in the conversation itself, by key; `namedIds` are of the stories in all its answers. */
export async function findInComments(
  { threads, reviews, comments }: Conversation,
  trust: Trust,
  templates: Templates,
): Promise<Findings & { answers: Map<string, Answer>; namedIds: string[] }> {
  const namedIds: string[] = [];
  const sort = async (some: readonly Comment[]): Promise<Sorted[]> => {
    const sorted: Sorted[] = [];
    for (const comment of some) sorted.push(await sortComment(comment, trust));
    namedIds.push(...sorted.flatMap(({ mark }) => mark?.id ?? []));
    return sorted;
  };
  // A review that only comments has words outside any thread, too.
  const plain = await sort([...comments, ...reviews.filter(({ state, body }) => state === "COMMENTED" && body.trim())]);
  const answers = new Map(plain.flatMap(({ mark }) => (mark ? [[mark.key, mark.answer]] : [])));
  const requests: Request[] = [];
  const unheard: Sorted[] = [];
  for (const thread of threads) {
    const sorted = await sort(thread.comments);
    requests.push(...threadRequest(thread, sorted, templates));
    if (!thread.isResolved) unheard.push(...sorted);
  }
  for (const review of await sort(standingRequests(reviews))) {
    unheard.push(review);
    // Without words of its own, its threads say what it wants.
    if (review.kind === "trusted" && review.body.trim()) requests.push(reviewRequest(review, answers, templates));
  }
  const notes = [
    ...[...unheard, ...plain]
      .filter(({ kind }) => kind === "untrusted")
      .map(
        (each) =>
          `No agent sees this comment, since ${authorOf(each)} may not write here and is not in follow.trust: ${each.url}`,
      ),
    ...plain
      .filter(({ kind }) => kind === "trusted")
      .map(
        (each) =>
          `This comment of ${authorOf(each)} is in no thread and no request for changes, so ARC leaves it to you: ${each.url}`,
      ),
  ];
  return { requests, notes, answers, namedIds };
}

async function sortComment(comment: Comment, trust: Trust): Promise<Sorted> {
  const mark = readMark(comment.body);
  // ARC may have answered from another machine, or from a workflow. A stranger's mark must silence nothing.
  const mayBeOwn = comment.viewerDidAuthor || authorOf(comment) === "github-actions[bot]";
  if (mark && (mayBeOwn || (await trust.has(comment)))) return { ...comment, kind: "own", mark };
  return { ...comment, kind: comment.isMinimized ? "hidden" : (await trust.has(comment)) ? "trusted" : "untrusted" };
}

function threadRequest(thread: Thread, comments: readonly Sorted[], templates: Templates): Request[] {
  const last = comments.findLast(({ kind }) => kind === "trusted");
  if (!last) return [];
  const key = `thread:${last.id}`;
  const marks = comments.flatMap(({ mark }) => mark ?? []);
  const answer = marks.findLast((mark) => mark.key === key)?.answer;
  // GitHub keeps a thread resolved when someone replies to ARC's fix in it.
  const isOpen = !thread.isResolved || (!answer && marks.at(-1)?.answer === "fixed");
  const { id, isResolved, path, startLine, line, originalLine, isOutdated, viewerCanResolve: mayResolve } = thread;
  const lines = [startLine, line ?? originalLine].filter((each) => each !== null).join("-");
  const hunk = comments[0]?.diffHunk?.split("\n").slice(-HUNK_LINES).join("\n");
  const place = { path: oneLine(path), lines, isOutdated, hunk: hunk && fenced(hunk) };
  const label = `the comment of ${authorOf(last)} on ${oneLine(path)}`;
  const fix = (): Fix => fixFor(label, comments, place, templates);
  return [{ key, label, url: last.url, isOpen, answer, thread: { id, isResolved, mayResolve }, fix }];
}

function reviewRequest(review: Sorted, answers: ReadonlyMap<string, Answer>, templates: Templates): Request {
  const key = `review:${review.id}`;
  const label = `the changes that ${authorOf(review)} requested`;
  const fix = (): Fix => fixFor(label, [review], undefined, templates);
  return { key, label, url: review.url, isOpen: true, answer: answers.get(key), fix };
}

/** The requests for changes that their authors have not followed with an approval. A dismissed one has another state. */
function standingRequests(reviews: readonly Comment[]): Comment[] {
  const isWithdrawn = (review: Comment, index: number): boolean =>
    reviews.slice(index + 1).some((later) => later.state === "APPROVED" && authorOf(later) === authorOf(review));
  return reviews.filter((review, index) => review.state === "CHANGES_REQUESTED" && !isWithdrawn(review, index));
}

function fixFor(label: string, all: readonly Sorted[], place: object | undefined, templates: Templates): Fix {
  const heard = all.filter(({ kind }) => kind === "trusted" || kind === "own").slice(-MOST_COMMENTS);
  const comments = heard.map((comment) => ({
    author: comment.kind === "own" ? "ARC, for an earlier fix," : authorOf(comment),
    text: fenced(shortened(mask(visibleIn(comment.body)))),
  }));
  const description = templates.render("fix-comment", { place, comments, isPartial: heard.length < all.length });
  return { title: `Address ${label}`, description: description.trim(), acceptanceCriteria: [CRITERION] };
}

function shortened(text: string): string {
  return text.length > LONGEST_COMMENT ? `${text.slice(0, LONGEST_COMMENT)}\n[ARC has cut the comment here.]` : text;
}

export function fenced(text: string): string {
  const fence = fenceFor(text);
  return `${fence}\n${printable(text)}\n${fence}`;
}
