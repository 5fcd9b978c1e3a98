import * as z from "zod";
import { type AgentSummary, type Decision, type Finding, type Question, severitySchema } from "../journal/records.ts";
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
const lowerCase = <T extends z.ZodType>(schema: T): z.ZodType<z.output<T>> =>
  z.preprocess((value) => String(value).toLowerCase(), schema);

// The checks decide, so an implementer's reply is read as generously as can be.
const implementerSchema = z.object({
  status: z
    .unknown()
    .transform((status) => String(status ?? "done").toLowerCase())
    .default("done"),
  summary: text,
  decisions: z
    .array(
      z.union([
        z.string().transform((decision) => ({ decision, rationale: "" })),
        z.object({ decision: text, rationale: text }),
      ]),
    )
    .catch([]),
  withdrawn: z.array(z.unknown().transform((name) => Number(String(name).replace(/^D/i, "")))).catch([]),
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
  const isNew = ({ decision }: Decision): boolean => !decisions.some((each) => each.decision === decision);
  const standing = (earlier?.decisions ?? []).filter((each, index) => !withdrawn.includes(index + 1) && isNew(each));
  // What an agent says of why it stopped is no account of the work.
  const said = status === "blocked" ? "" : summary;
  return {
    account: {
      summary: joinSummaries(earlier?.summary ?? "", said),
      decisions: [...standing, ...decisions].filter(({ decision }) => decision.trim() !== ""),
      doubts,
    },
    alreadyDone: status === "already_done",
    question: status === "blocked" ? asked : undefined,
  };
}

function joinSummaries(earlier: string, latest: string): string {
  const [before, after] = [earlier.trim(), latest.trim()];
  if (after.includes(before) || before.endsWith(after)) return after.length >= before.length ? latest : earlier;
  return `${before}${/[.!?]$/.test(before) ? "" : "."} On a retry: ${after}`;
}

const verdictSchema = z.object({
  criterion: z.union([z.int(), z.string().regex(/^\d+$/).transform(Number)]),
  met: z.boolean().nullable(),
  evidence: z.union([z.string(), z.array(z.string()).transform((places) => places.join(", "))]).catch(""),
  reason: text,
});

export type Verdict = z.output<typeof verdictSchema>;

/** The verdicts that can be read. */
export function readVerdicts(reply: unknown): Verdict[] {
  const verdicts = z.object({ verdicts: z.array(z.unknown()) }).safeParse(reply).data?.verdicts ?? [];
  return verdicts.flatMap((verdict) => verdictSchema.safeParse(verdict).data ?? []);
}

// Models often give a finding's text under a name of their own.
const DETAIL_NAMES = [
  "detail",
  "details",
  "description",
  "explanation",
  "message",
  "body",
  "reason",
  "problem",
  "suggestion",
  "fix",
];
const TITLE_WIDTH = 100;

const findingSchema = z
  .looseObject({
    title: text,
    severity: lowerCase(severitySchema),
    file: z.string().optional().catch(undefined),
    line: z
      .union([
        z.number(),
        z
          .string()
          .regex(/^\d/)
          .transform((line) => Number.parseInt(line, 10)),
      ])
      .optional()
      .catch(undefined),
    acceptanceCriteria: texts,
  })
  .transform(({ title, severity, file, line, acceptanceCriteria, ...rest }): Finding => {
    const detail = [...new Set(DETAIL_NAMES.map((name) => text.parse(rest[name]).trim()))].filter(Boolean).join(" ");
    return {
      title: title.trim() || oneLine(text.parse(rest.summary) || detail, TITLE_WIDTH),
      severity,
      file,
      line,
      detail,
      acceptanceCriteria,
    };
  })
  .refine(({ title }) => title !== "");

const reviewSchema = z.object({ findings: z.array(findingSchema) });

/** Undefined unless every finding can be read: one that is dropped would make the review look cleaner than it is. */
export function readFindings(reply: unknown): Finding[] | undefined {
  return reviewSchema.safeParse(reply).data?.findings;
}
