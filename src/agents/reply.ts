import * as z from "zod";
import type { AgentSummary, Decision, Question } from "../journal/records.ts";
import { oneLine } from "../text/format.ts";

const JSON_BLOCK = /```json\s*(?=[{[+])(.*?)```[ \t\r]*$/gims;

/** The last fenced `json` block of a message. A block that the prompt holds is an echo, and no reply. */
export function lastJsonBlock(message: string, prompt: string): unknown {
  const own = message.replaceAll(prompt.trim(), "");
  const block = [...own.matchAll(JSON_BLOCK)].findLast(([whole]) => !prompt.includes(whole.trimEnd()));
  try {
    return JSON.parse(block?.[1] ?? own);
  } catch {
    return undefined;
  }
}

const text = z.string().catch("");
const texts = z.array(z.string()).catch([]);
/** One item may stand for a list, and an item that cannot be read does not take the others with it. */
const listOf = <T>(item: z.ZodType<T>): z.ZodType<T[]> =>
  z
    .unknown()
    .transform((given) => [given].flat().flatMap((each) => item.safeParse(each).data ?? []))
    .default([]);

// Under other names, the first text is the choice and the second its reason.
const decisionSchema = z.union([
  z.string().transform((decision) => ({ decision, rationale: "" })),
  z.record(z.string(), z.unknown()).transform(({ id: _, decision, rationale, ...rest }) => {
    const others = Object.values(rest).filter((value) => typeof value === "string");
    return { decision: text.parse(decision ?? others.shift()), rationale: text.parse(rationale ?? others.shift()) };
  }),
]);

// The checks decide, so an implementer's reply is read as generously as can be.
const implementerSchema = z.object({
  status: z
    .unknown()
    .transform((status) => String(status ?? "done").toLowerCase())
    .default("done"),
  summary: listOf(z.string()).transform((parts) => parts.join(" ")),
  decisions: listOf(decisionSchema),
  withdrawn: listOf(z.union([z.string(), z.int().transform(String)])),
  question: z
    .union([
      z.string().transform((asked) => ({ text: asked, options: [] })),
      z.object({ text, options: texts, recommendation: z.string().optional().catch(undefined) }),
    ])
    .optional()
    .catch(undefined),
});

export interface ImplementerReply {
  account: AgentSummary;
  alreadyDone: boolean;
  question?: Question;
}

/** A retry tells only of its mending, so its account is added to the `earlier` one of the same work. */
export function readImplementerReply(reply: unknown, earlier?: AgentSummary): ImplementerReply {
  const { status, summary, decisions, withdrawn, question } =
    implementerSchema.safeParse(reply).data ?? implementerSchema.parse({});
  const asked = question?.text
    ? question
    : { text: summary || "The agent stopped without saying why. How should it go on?", options: [] };
  const isKnown = ["done", "already_done", "blocked"].includes(status);
  const doubts = isKnown ? undefined : [`The agent ended with the unknown status "${oneLine(status, 40)}".`];
  // What an agent says of why it stopped is no account of the work.
  const said = status === "blocked" ? "" : summary;
  return {
    account: {
      summary: joinSummaries(earlier?.summary ?? "", said),
      decisions: joinDecisions(earlier?.decisions ?? [], decisions, withdrawn),
      doubts,
    },
    alreadyDone: status === "already_done",
    question: status === "blocked" ? asked : undefined,
  };
}

/** A decision that is repeated keeps its place, and so the number by which the session knows it. */
function joinDecisions(earlier: readonly Decision[], latest: readonly Decision[], withdrawn: string[]): Decision[] {
  const numbers = withdrawn.flatMap((name) => /^(?:D?\d+\b[, ]*)+/i.exec(name)?.[0].match(/\d+/g) ?? []).map(Number);
  const keyOf = (decision: string): string => oneLine(decision).replace(/\.$/, "").toLowerCase();
  const standing = earlier.filter(
    ({ decision }, index) => !numbers.includes(index + 1) && !withdrawn.map(keyOf).includes(keyOf(decision)),
  );
  const joined = new Map<string, Decision>();
  for (const { decision, rationale } of [...standing, ...latest]) {
    const key = keyOf(decision);
    if (key) joined.set(key, { decision, rationale: rationale || (joined.get(key)?.rationale ?? "") });
  }
  return [...joined.values()];
}

function joinSummaries(earlier: string, latest: string): string {
  // A prompt shows the summary on one line, and a reply may repeat it so.
  const [before, after] = [oneLine(earlier), oneLine(latest)];
  if (after.includes(before) || before.endsWith(after)) return after.length >= before.length ? latest : earlier;
  return `${earlier.trim()}${/[.!?]$/.test(before) ? "" : "."} On a retry: ${latest.trim()}`;
}

const verdictSchema = z.object({
  criterion: z.union([z.int(), z.string().regex(/^\d+$/).transform(Number)]),
  met: z.boolean().nullable(),
  evidence: z.union([z.string(), z.array(z.string()).transform((places) => places.join("; "))]).catch(""),
  reason: text,
});

export type Verdict = z.output<typeof verdictSchema>;

/** The verdicts that can be read. */
export function readVerdicts(reply: unknown): Verdict[] {
  const verdicts = z.object({ verdicts: z.array(z.unknown()) }).safeParse(reply).data?.verdicts ?? [];
  return verdicts.flatMap((verdict) => verdictSchema.safeParse(verdict).data ?? []);
}
