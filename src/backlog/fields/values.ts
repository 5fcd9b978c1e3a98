import * as z from "zod";
import { budgetSchema } from "../../config/schema.ts";
import type { Criterion, Story } from "../model.ts";
import { readLines } from "../prose/lines.ts";
import { splitCriteria } from "../prose/split.ts";
import { addedBySchema, originSchema, pullRequestSchema } from "../schema.ts";
import { type Fields, fold, isBlank, isFields, pick } from "./names.ts";
import { complexityOf, isTick, priorityOf, riskOf, truthOf } from "./words.ts";

/** What a field may hold, in every spelling that people use. `read` gives undefined for anything else. */
export interface Kind<Value> {
  expected: string;
  read(value: unknown): Value | undefined;
}

const CRITERION_TEXT = ["text", "description", "criterion", "title", "name", "step", "check"];
const CRITERION_COMMAND = ["verify", "testCommand", "verifyCommand", "verificationCommand", "command"];
const CRITERION_KEYS = new Set(
  [...CRITERION_COMMAND, "covers", "id", "passes", "passed", "completed", "done", "status", "lastRun"].map(fold),
);

export const text: Kind<string> = { expected: "text", read: scalar };

/** Trackers wrap a word in an object, as in `{ "name": "Done" }`. */
export const word: Kind<string> = {
  expected: "a word",
  read: (value) => scalar(isFields(value) ? pick(value, "name") : value),
};

export const line: Kind<string> = {
  expected: "one line of text",
  read: (value) => (/[\p{Cc}\u2028\u2029]/u.test(scalar(value) ?? "") ? undefined : scalar(value)),
};

export const prose: Kind<string> = { expected: "text", read: (value) => texts.read(value)?.join("\n") };

export const texts: Kind<string[]> = { expected: "a list of texts", read: (value) => listOf(value, scalar) };

/** Stricter than `texts`, so that another tool's `true` or `2` is not held against a story. */
export const sentences: Kind<string[]> = {
  expected: "a list of texts",
  read: (value) => listOf(value, (item) => (typeof item === "string" ? item.trim() : undefined)),
};

/** One text may hold several, as a spreadsheet's cell does. The commas of a glob's `{a,b}` divide nothing. */
export const paths: Kind<string[]> = {
  expected: "a list of paths",
  read: (value) =>
    typeof value === "string"
      ? listOf(value.match(/(?:\{[^{}]*\}|[^,;\n])+/g), scalar)
      : listOf(value, (item) => scalar(isFields(item) && Object.keys(item).length === 1 ? pick(item, "path") : item)),
};

export const flag: Kind<boolean> = {
  expected: "true or false",
  read: (value) => (isTick(scalar(value) ?? "") ? true : truthOf(scalar(value) ?? "")),
};

export const number: Kind<number> = {
  expected: "a number",
  read: (value) => (/^\d+(\.\d+)?$/.test(scalar(value) ?? "") ? Number(value) : undefined),
};

export const priority: Kind<number> = {
  expected: "a number, or a word such as high",
  read(value) {
    if (typeof value === "number") return value;
    const written = word.read(value)?.normalize("NFKC") ?? "";
    const number = /^p?(-?\d+(?:[.,]\d+)?)(?!\d)/i.exec(written)?.[1];
    return number ? Number(number.replace(",", ".")) : priorityOf(written);
  },
};

export const complexity: Kind<Story["complexity"]> = {
  expected: "trivial, standard or complex",
  read(value) {
    // Task Master scores complexity from 1 to 10.
    const score = Number(scalar(value));
    if (score >= 1 && score <= 10) return score <= 3 ? "trivial" : score <= 7 ? "standard" : "complex";
    return complexityOf(scalar(value) ?? "");
  },
};

export const risk: Kind<Story["riskLevel"]> = {
  expected: "low, medium, high or critical",
  read: (value) => riskOf(scalar(value) ?? ""),
};

export const references: Kind<string[]> = {
  expected: "a list of story ids",
  read(value) {
    const items = isFields(value) && Array.isArray(value.nodes) ? value.nodes : [value].flat();
    return listOf(items.filter(isBlocking), (item) =>
      scalar(isFields(item) ? pick(item, "dependsOnId", "id", "key", "number", "taskId", "storyId") : item),
    );
  },
};

/** A blank criterion is kept as a gap, so that the others keep their places in the file. */
export const criteria: Kind<(Criterion | undefined)[]> = {
  expected: 'a list of texts, or of objects such as { "text": "…", "verify": "…" }',
  read(value) {
    const items: unknown[] =
      typeof value === "string"
        ? splitCriteria(readLines(value)).map(({ text }) => text)
        : isGrouped(value)
          ? Object.values(value).flat()
          : [value].flat();
    const read = items.map(criterionOf);
    return read.every((each, index) => each || isBlank(items[index])) ? read : undefined;
  },
};

export const budget = fromSchema(
  'an object such as { "tokens": 400000, "usd": 2, "time": "30m" }',
  z.preprocess(
    (value) => (isFields(value) ? Object.fromEntries(Object.entries(value).map(plainAmount)) : value),
    budgetSchema,
  ),
);

export const addedBy = fromSchema("review, baseline, regression, checkout or pull request", addedBySchema);

export const pullRequest = fromSchema("the record that ARC wrote", pullRequestSchema);

export const origin = fromSchema("the record that ARC wrote", originSchema);

function fromSchema<Value>(expected: string, schema: z.ZodType<Value>): Kind<Value> {
  return { expected, read: (value) => schema.safeParse(value).data };
}

function scalar(value: unknown): string | undefined {
  return ["string", "number", "boolean"].includes(typeof value) ? String(value).trim() : undefined;
}

function listOf(value: unknown, readItem: (item: unknown) => string | undefined): string[] | undefined {
  const items = [value]
    .flat()
    .filter((item) => !isBlank(item))
    .map(readItem);
  return items.every((item) => item !== undefined) ? items : undefined;
}

// Beads and its like keep every relation in one list. Only "blocks" orders the work.
function isBlocking(link: unknown): boolean {
  const type = isFields(link) ? scalar(pick(link, "type", "dependencyType")) : undefined;
  return type === undefined || ["blocks", "blockedby", "dependson"].includes(fold(type));
}

/** Lists under headings, such as `functional` and `technical`. */
function isGrouped(value: unknown): value is Fields {
  return isFields(value) && Object.values(value).every(Array.isArray);
}

function criterionOf(value: unknown): Criterion | undefined {
  const plain = scalar(value);
  if (!isFields(value)) return plain ? { text: plain, covers: [] } : undefined;
  const command = pick(value, ...CRITERION_COMMAND);
  if (command !== undefined && typeof command !== "string") return undefined;
  const wording = wordingOf(value) || command;
  const covers = paths.read(pick(value, "covers")) ?? [];
  return wording ? { text: wording, ...(command && { verify: command }), covers } : undefined;
}

// Other keys, such as given, when and then, are part of what the criterion says.
function wordingOf(fields: Fields): string {
  const main = pick(fields, ...CRITERION_TEXT);
  const others = Object.entries(fields)
    .filter(([key, value]) => value !== main && !isBlank(value) && !CRITERION_KEYS.has(fold(key)))
    .map(([key, value]) => `${key}: ${scalar(value) ?? JSON.stringify(value)}`);
  return [prose.read(main) ?? JSON.stringify(main), ...others].filter(Boolean).join("; ");
}

function plainAmount([key, value]: [string, unknown]): [string, unknown] {
  return [fold(key), typeof value === "string" && /^\d+(\.\d+)?$/.test(value) ? Number(value) : value];
}
