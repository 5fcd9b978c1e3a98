import { createHash } from "node:crypto";
import type { Source } from "../../parse/source.ts";
import { shortList } from "../../text/format.ts";
import { type Entry, isDeferred, pathOf } from "../fields/story.ts";
import { type Backlog, isAddedByUser, type Story } from "../model.ts";
import { backlogOf, note, refusal, warningsOf } from "../reading.ts";
import { accountOf, noteWeakStories } from "./account.ts";
import { type Matches, matchStories } from "./match.ts";
import { type ForeignReading, readForeign } from "./read.ts";
import { repair } from "./repair.ts";
import { isEpic } from "./trackers/hierarchy.ts";

interface Imported {
  backlog: Backlog;
  warnings: string[];
  /** What was read and what was left out, a sentence each. Empty when nothing was read anew. */
  account: string[];
}

/** Any format as a backlog whose ids are unique and whose dependencies are known. `kind` says what it is, where the caller knows. */
export async function importBacklog(source: Source, tag?: string, kind?: string): Promise<Imported> {
  const reading = await readForeign(source, tag);
  if (kind) reading.kind = kind;
  return { backlog: finish(reading), ...reportOf(reading) };
}

/** What earlier runs have left. */
interface Earlier {
  current: Backlog | undefined;
  /** The backlogs that came before the `current` one, the latest first. */
  archived(): Backlog[];
  reverted(feature: string): Promise<ReadonlySet<string>>;
}

/** An import for a run, which keeps what was achieved in the same feature. `file` names the source. */
export async function importOver(
  { current, archived, reverted }: Earlier,
  source: Source,
  file: string,
  tag?: string,
): Promise<Imported> {
  let reading = await readForeign(source, tag);
  const digest = createHash("sha256").update(source.text.replaceAll("\r", "")).digest("hex").slice(0, 16);
  const importedFrom = { file, tag: reading.tag, digest };
  const head = Object.assign(reading.head.backlog, { importedFrom });
  const isFromFile = (backlog?: Backlog): boolean =>
    backlog?.importedFrom?.file === file && backlog.importedFrom.tag === importedFrom.tag;
  const previous = isFromFile(current) ? current : (archived().find(isFromFile) ?? current);
  const sameFile = isFromFile(previous);
  if (previous && sameFile && previous.importedFrom?.digest === digest)
    return { backlog: previous, warnings: [], account: [] };

  const own = previous?.stories.filter(({ addedBy }) => !addedBy) ?? [];
  const { earlier, absorbed, mostlySame } = matchStories(storiesOf(reading), own);
  const sameName = previous?.branchName === head.branchName;
  const sameFeature = reading.head.derivedBranch
    ? (sameFile && earlier.size + absorbed.size > 0) || (sameName && mostlySame)
    : sameName;
  if (!previous || !sameFeature) {
    // All state belongs to a feature's name, so another feature must not derive the same one.
    if (reading.head.derivedBranch && (sameName || sameFile)) head.branchName += `-${digest.slice(0, 6)}`;
    return { backlog: finish(reading), ...reportOf(reading) };
  }

  if (reading.settled) reading = await readForeign(source, tag, own.filter(wasBuilt));
  const matches = matchStories(storiesOf(reading), own);
  carryOver(reading, matches, await reverted(previous.branchName));
  const reserved = previous.stories.map(({ id }) => id);
  const backlog = finish(reading, reserved);
  const stories = withLeftovers(reading, previous, matches);
  const draft = backlog.draft && previous.draft;
  return {
    backlog: { ...backlog, importedFrom, branchName: previous.branchName, draft, stories },
    ...reportOf(reading),
  };
}

function finish(reading: ForeignReading, reserved?: readonly string[]): Backlog {
  const [fault] = repair(reading, reserved);
  if (fault) throw refusal(reading, fault);
  noteWeakStories(reading);
  return backlogOf(reading);
}

function reportOf(reading: ForeignReading): Omit<Imported, "backlog"> {
  return { warnings: warningsOf(reading), account: accountOf(reading) };
}

function carryOver(reading: ForeignReading, { earlier, absorbed }: Matches, reverted: ReadonlySet<string>): void {
  for (const [story, boxes] of absorbed)
    story.passes ||= boxes.filter(({ passes }) => passes).length === story.acceptanceCriteria.length;
  const changed: Entry[] = [];
  const taken = new Set(storiesOf(reading).map(({ id }) => id));
  for (const entry of reading.entries) {
    const { story } = entry;
    const old = earlier.get(story);
    if (!old) continue;
    // Commits are found by id, so a generated one must stay with its story.
    if (!story.id && !taken.has(old.id)) story.id = old.id;
    // A skip that only the source's status made ends with that status.
    if (!isDeferred(old)) story.skipped ||= old.skipped && !isEpic(old);
    else if (isDeferred(story)) story.skipped = old.skipped;
    const isSentBack = story.feedback.some((text) => !old.feedback.includes(text));
    story.feedback = [...new Set([...old.feedback, ...story.feedback])];
    // The source may still call it done.
    if (isSentBack || (!old.passes && (old.feedback.length > 0 || reverted.has(old.id)))) {
      story.passes = false;
      continue;
    }
    if (!old.passes || story.passes || reading.settled) continue;
    story.passes = true;
    if (wordingOf(story) !== wordingOf(old)) changed.push(entry);
  }
  noteChanged(reading, changed);
}

function noteChanged(reading: ForeignReading, [first, ...others]: readonly Entry[]): void {
  if (!first) return;
  const rest =
    others.length > 0
      ? ` The same goes for ${shortList(
          others.map(({ story }) => story.id),
          10,
        )}.`
      : "";
  const message = `Story ${first.story.id} has changed since it passed, and stays passed. To run it again, set its "passes" to false.`;
  note(reading, pathOf(first), message + rest);
}

/** Adds the earlier stories that the source lacks, if they were built or ARC added them. */
function withLeftovers(reading: ForeignReading, previous: Backlog, { earlier }: Matches): Story[] {
  const stories = storiesOf(reading);
  const matched = new Set(earlier.values());
  const ids = new Set(stories.map(({ id }) => id));
  const missing = previous.stories.filter((old) => !matched.has(old));
  const kept = new Set(
    missing.filter((old) => (wasBuilt(old) || old.addedBy || isAddedByUser(old)) && !ids.has(old.id)),
  );
  const dropped = missing.filter((old) => !kept.has(old)).map(({ id }) => id);
  if (dropped.length > 0)
    reading.notices.push({
      message: `These stories are no longer in the file, and leave the backlog: ${shortList(dropped)}.`,
    });
  for (const { id } of kept) ids.add(id);
  return [...stories, ...[...kept].map((old) => ({ ...old, dependsOn: old.dependsOn.filter((id) => ids.has(id)) }))];
}

function wasBuilt({ passes, feedback }: Story): boolean {
  return passes || feedback.length > 0;
}

function storiesOf({ entries }: ForeignReading): Story[] {
  return entries.map(({ story }) => story);
}

function wordingOf({ title, description, acceptanceCriteria }: Story): string {
  return JSON.stringify([title, description, acceptanceCriteria]);
}
