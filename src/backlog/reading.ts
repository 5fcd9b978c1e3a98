import { type DecodedText, decodeText } from "../parse/decode.ts";
import { checkSize } from "../parse/input-limits.ts";
import { type Data, type DataPath, type Notice, Source } from "../parse/source.ts";
import { ArcError } from "../text/errors.ts";
import { suggest } from "../text/suggest.ts";
import type { GraphFault } from "./faults.ts";
import type { Head } from "./fields/head.ts";
import { BACKLOG_NAMES, fold, STORY_NAMES } from "./fields/names.ts";
import type { Entry } from "./fields/story.ts";
import type { Backlog } from "./model.ts";
import { MAX_STORIES } from "./schema.ts";

/** A backlog of any format as it was read, before its graph is checked. */
export interface Reading {
  source: Source;
  data: Data;
  head: Head;
  headPath: DataPath;
  listPath: DataPath;
  entries: Entry[];
  notices: Notice[];
}

// To guess at one of these could redo work, or drop a check.
const STRICT_FIELDS = [
  "id",
  "passes",
  "skipped",
  "dependsOn",
  "acceptanceCriteria",
  "budget",
  "allow",
  "preservationConstraints",
  "branchName",
];

// Each is a letter away from a field's name.
const COMMON_COLUMNS = ["votes", "fixes", "stats", "pages", "projects"];

export function openSource(bytes: Buffer, displayPath: string): { source: Source; decoded: DecodedText } {
  checkSize(bytes.length, displayPath);
  const decoded = decodeText(bytes);
  if (decoded.text.trim() === "")
    throw new ArcError(`${displayPath} is empty, so it has no stories. Write some, or name another file.`);
  const source = new Source(displayPath, decoded.text);
  const offset = source.text.indexOf("\0");
  if (offset === -1) return { source, decoded };
  const message = "A NUL byte stands here, so this is not text. Save the file as UTF-8, or a spreadsheet as CSV.";
  throw new ArcError(source.describe({ message, span: { offset, length: 1 } }));
}

export function checkStoryCount(source: Source, amount: number): void {
  if (amount <= MAX_STORIES) return;
  throw new ArcError(
    `${source.path} is past the limit of ${MAX_STORIES.toLocaleString("en-US")} stories. Split it into several features.`,
  );
}

export function refusal({ source, data }: Reading, { path, problem, remedy }: Omit<GraphFault, "rule">): ArcError {
  return source.error(data.spanOf(path), problem, remedy);
}

export function backlogOf({ head, entries }: Reading): Backlog {
  return { ...head.backlog, stories: entries.map(({ story }) => story) };
}

export function note({ data, notices }: Reading, path: DataPath, message: string): void {
  notices.push({ message, span: data.spanOf(path) });
}

/** The notices in file order, each with its place. */
export function warningsOf({ source, notices }: Reading): string[] {
  return notices
    .toSorted((a, b) => (a.span?.offset ?? -1) - (b.span?.offset ?? -1))
    .map((notice) => source.describe(notice));
}

/** Refuses a field that cannot be read and matters. Notes the other ones, and likely typos, once a key. */
export function checkFields(reading: Reading, { strict = STRICT_FIELDS, findsTypos = true } = {}): void {
  const { head, headPath, entries, data, notices } = reading;
  const noted = new Set<string>();
  const records = [
    {
      owner: "The backlog",
      path: headPath,
      mismatches: head.mismatches,
      extra: head.backlog.extra,
      names: BACKLOG_NAMES,
    },
    ...entries.map(({ story, path, mismatches }, index) => ({
      owner: `Story ${story.id || `number ${index + 1}`}`,
      path,
      mismatches,
      extra: story.extra,
      names: STORY_NAMES,
    })),
  ];
  for (const { owner, path, mismatches, extra, names } of records) {
    for (const { field, key, expected } of mismatches) {
      const problem = `${owner}: "${key}" must be ${expected}.`;
      if (strict.includes(field))
        throw refusal(reading, { path: [...path, key], problem, remedy: "Correct the value." });
      if (!noted.has(key)) note(reading, [...path, key], `${problem} It is only shown to the agent.`);
      noted.add(key);
    }
    for (const key of Object.keys(extra).filter((each) => !noted.has(each))) {
      noted.add(key);
      const meant = findsTypos && typoOf(key, names);
      if (!meant) continue;
      const message = `${owner} has the unknown field "${key}", which is only shown to the agent. Did you mean "${meant}"?`;
      notices.push({ message, span: data.spanOf([...path, key], "key") });
    }
  }
}

function typoOf(key: string, names: Record<string, readonly string[]>): string | undefined {
  const folded = fold(key);
  const known = Object.values(names).flat();
  if (COMMON_COLUMNS.includes(folded) || known.some((name) => fold(name) === folded)) return undefined;
  // Short words are one letter away from too many others.
  return folded.length < 4 ? undefined : suggest(folded, Object.keys(names), folded.length < 8 ? 1 : 2);
}
