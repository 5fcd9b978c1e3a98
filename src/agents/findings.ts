import * as z from "zod";
import { type Finding, type Severity, severitySchema } from "../journal/records.ts";
import { oneLine } from "../text/format.ts";

const TITLE_WIDTH = 100;
const OTHER_SEVERITIES: Record<string, Severity> = {
  blocker: "critical",
  major: "high",
  moderate: "medium",
  minor: "low",
  nit: "low",
  info: "low",
};
const PLACE_NAMES = ["file", "path", "filename", "filepath", "location"];
const CRITERIA_NAMES = ["acceptancecriteria", "criteria"];
const LABEL_NAMES = ["title", "severity", "line", "lines", "id", "category", "type", "confidence"];

/** Models give the fields names of their own, so every text that is no label or place counts as the finding's detail. */
function findingOf(given: Record<string, unknown>): Finding | undefined {
  const fields = new Map(
    Object.entries(given).map(([name, value]) => [name.toLowerCase().replace(/\W|_/g, ""), value]),
  );
  const textsAt = (...names: string[]): string[] => names.flatMap((name) => textsIn(fields.get(name)));
  const word = textsAt("severity")[0]?.toLowerCase() ?? "";
  const severity = severitySchema.safeParse(OTHER_SEVERITIES[word] ?? word).data;
  const others = [...fields.keys()].filter((name) => ![PLACE_NAMES, CRITERIA_NAMES, LABEL_NAMES].flat().includes(name));
  const detail = [...new Set(textsAt(...others))].join(" ");
  const title = textsAt("title")[0] ?? oneLine(textsAt("summary")[0] ?? detail, TITLE_WIDTH);
  const [file, lineInPlace] = textsAt(...PLACE_NAMES)[0]?.split(/:(\d+)(?:[-:]\d+)?$/) ?? [];
  const line = /\d+/.exec(String(fields.get("line") ?? fields.get("lines") ?? lineInPlace))?.[0];
  if (!severity || !title) return undefined;
  return {
    title,
    severity,
    file,
    line: line === undefined ? undefined : Number(line),
    detail,
    acceptanceCriteria: textsAt(...CRITERIA_NAMES),
  };
}

/** Of a criterion that is an object only the `text` counts: a reviewer's command is never run. */
function textsIn(value: unknown): string[] {
  if (typeof value === "string") return value.trim() ? [value.trim()] : [];
  if (typeof value !== "object" || value === null) return [];
  return "text" in value ? textsIn(value.text) : Object.values(value).flatMap(textsIn);
}

const listSchema = z.array(z.record(z.string(), z.unknown()));
const reviewSchema = z.union([
  z.object({ findings: listSchema }).transform(({ findings }) => findings),
  listSchema.min(1),
]);

/** Undefined unless every finding can be read: one that is dropped would make the review look cleaner than it is. */
export function readFindings(reply: unknown): Finding[] | undefined {
  const findings = reviewSchema.safeParse(reply).data?.map(findingOf);
  return findings?.every((finding) => finding !== undefined) ? findings : undefined;
}
