import type { StoryOverview } from "../feature/overview.ts";
import type { Question } from "../journal/records.ts";
import { oneLine, shellWord } from "../text/format.ts";
import { type Addressee, suggest } from "./suggest.ts";

const MOST_EXPLAINED = 3;
const LONGEST_REASON = 1500;

export type Way = [command: string, effect: string];
export interface Feature extends Addressee {
  isRunning?: boolean;
  branch?: string;
  /** The stories whose set-aside work has been deleted. */
  workIsGone?: ReadonlySet<string>;
}

/** The ways on are much the same for every story, so only the first few spell them out. */
export function describeFailure(failed: StoryOverview, index: number, feature: Feature): string {
  const { story, reason = "", ref } = failed;
  const opening = [`${oneLine(story.id)} failed: ${oneLine(reason, LONGEST_REASON)}`, ...whereItsWorkIs(ref)];
  const ways = index < MOST_EXPLAINED ? waysAfterFailure(failed, feature) : overruling(failed);
  return [...opening, ...wayLines(ways, feature)].join("\n");
}

export function waysAfterFailure(failed: StoryOverview, feature: Feature): Way[] {
  const id = shellWord(failed.story.id);
  // These need the branch, which a run that is going holds.
  const byHand: Way[] = [
    ...(feature.isBeside && feature.branch
      ? [[`git switch ${shellWord(feature.branch)}`, "comes first, if you mend it yourself"] satisfies Way]
      : []),
    ...(failed.ref ? [[`arc restore ${id}`, "brings the work back, for you to mend"] satisfies Way] : []),
    [`arc accept ${id}`, "checks and lands your own work on it"],
  ];
  return [
    feature.isRunning
      ? [`arc hint ${id} "…"`, "has it tried again, with your hint"]
      : ["arc run", "tries again, knowing what went wrong"],
    [`arc logs ${id}`, "shows what happened"],
    ...overruling(failed),
    ...(feature.isRunning ? [] : byHand),
    [`arc skip ${id}`, "leaves it out, with its dependents"],
  ];
}

function overruling({ story, ref, layer }: StoryOverview): Way[] {
  if (!ref || layer !== "guard") return [];
  return [[`arc approve ${shellWord(story.id)}`, "lands it all the same, if the other checks pass"]];
}

export function describeWait({ story: { id }, question, reason = "", ref }: StoryOverview, feature: Feature): string {
  const opening = question ? `asks: ${oneLine(question.text)}` : `waits for your approval: ${oneLine(reason)}`;
  return [`${oneLine(id)} ${opening}`, ...howToReply(id, question, ref, feature)].join("\n");
}

/** The lines under a story's question, or under its wait for approval. */
export function howToReply(
  storyId: string,
  question: Question | undefined,
  ref: string | undefined,
  feature: Feature,
): string[] {
  return [
    ...(question?.options ?? []).map((option) => `  - ${oneLine(option)}`),
    ...(question?.recommendation ? [`  It recommends: ${oneLine(question.recommendation)}`] : []),
    ...whereItsWorkIs(ref),
    ...wayLines(waysToReply(storyId, question, feature), feature),
  ];
}

export function waysToReply(storyId: string, question: Question | undefined, feature: Feature): Way[] {
  const id = shellWord(storyId);
  const afterwards = feature.isRunning ? ", and the run goes on" : suggest("; then `arc run` goes on", feature);
  if (question) return [[`arc answer ${id} "…"`, `answers${afterwards}`]];
  const sendBack: Way = [`arc answer ${id} "…"`, "sends it back with your remark"];
  return feature.workIsGone?.has(storyId) ? [sendBack] : [[`arc approve ${id}`, "lands it"], sendBack];
}

function whereItsWorkIs(ref: string | undefined): string[] {
  return ref ? [`  Its work is in ${ref}`] : [];
}

function wayLines(ways: readonly Way[], feature: Addressee): string[] {
  const commands = ways.map(([command]) => suggest(command, feature));
  const width = Math.max(...commands.map(({ length }) => length));
  return ways.map(([, effect], index) => `    ${commands[index]?.padEnd(width)}  ${effect}`);
}
