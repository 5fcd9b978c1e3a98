import * as z from "zod";
import { identifier as id } from "../text/free-text.ts";
import {
  agentSummarySchema,
  findingSchema,
  layerSchema,
  questionSchema,
  roleSchema,
  verificationSchema,
} from "./records.ts";

/** Secrets are masked in it, and never in an `id`. */
const text = z.string();
const amount = z.number();
const story = { story_id: id };
const worker = text.optional().describe("The worker that reported it, in a run with --queue");
const attempt = { ...story, attempt: amount, model: id, worker };
/** Absent for work that belongs to no story, such as the review. */
const anyStory = { story_id: id.optional(), attempt: amount.optional(), worker };
const log = id.describe("A log file, relative to the repository's root");
const ref = id.describe("The ref that holds the work");
const order = id.optional().describe("The id of the person's order that this carries out");

const FIELDS = {
  run_started: { project: id, branch: id, agent: id, command: id, parallel: amount },
  run_completed: {
    result: z.enum(["passed", "failed", "waiting", "stopped", "interrupted", "error"]),
    exit_code: amount,
    duration_ms: amount,
    reason: text.optional(),
  },
  story_started: {
    ...story,
    title: text,
    complexity: id.optional(),
    added_by: id.optional(),
    slot: amount.optional(),
    estimated_tokens: amount.optional(),
  },
  attempt_started: { ...attempt, agent: id },
  attempt_failed: { ...attempt, layer: layerSchema, reason: text, detail: text.optional() },
  session_started: { ...anyStory, session_id: text, model: id, role: roleSchema },
  session_rotated: {
    ...anyStory,
    session_id: text,
    model: id,
    reason: z.enum([
      "context",
      "model",
      "agent",
      "folder",
      "compacted",
      "rollback",
      "overflow",
      "last_attempt",
      "lost",
      "refused",
      "denied",
    ]),
    context_tokens: amount,
    context_window: amount,
  },
  context_shortened: { ...anyStory, steps: z.array(text) },
  call_started: { ...anyStory, role: roleSchema, agent: id, model: id, prompt_bytes: amount, prompt_log: log, log },
  call_finished: { ...anyStory, role: roleSchema, agent: id, model: id, duration_ms: amount, ended: id },
  token_usage: {
    ...anyStory,
    role: roleSchema,
    model: id,
    input_tokens: amount.describe("Cached ones included"),
    output_tokens: amount,
    cached_tokens: amount,
    cost_usd: amount.nullable(),
    estimated: z.boolean(),
    session_id: text.optional(),
    context_tokens: amount.optional(),
    context_window: amount.optional(),
  },
  check_started: { ...anyStory, check: id, command: text, log },
  check_finished: { ...anyStory, check: id, ok: z.boolean(), duration_ms: amount, command: text, log },
  check_flaky: { ...anyStory, check: id, log, tests: z.array(text).optional().describe("Those that failed at first") },
  gates_fixed: { gates: z.record(text, text) },
  story_passed: {
    ...story,
    commit: id,
    title: text.optional(),
    unverified: z.array(text).optional(),
    outside_scope: z.array(text).optional(),
    flags: verificationSchema.shape.flags,
    red_proof: verificationSchema.shape.redProof,
    stale: z.array(text).optional().describe("Tracked files that the checks write otherwise than the commit has them"),
  },
  story_failed: { ...story, reason: text, layer: layerSchema.optional(), detail: text.optional(), ref: ref.optional() },
  story_waiting: {
    ...story,
    reason: text,
    waits_for: z.enum(["answer", "approval"]),
    question: questionSchema.optional(),
    ref: ref.optional(),
  },
  story_reverted: { ...story, commit: id.describe("The commit that undoes it") },
  story_skipped: { ...story, skipped: z.boolean(), order },
  question_answered: { ...story, question: text, answer: text, order },
  story_approved: { ...story, order },
  story_hinted: { ...story, hint: text, order },
  story_reopened: { ...story, feedback: text, order },
  stories_added: { story_ids: z.array(id), order },
  run_waiting: { story_ids: z.array(id).describe("Those that wait for a person"), until: id.describe("ISO 8601") },
  work_set_aside: {
    story_id: id.optional(),
    ref,
    why: z.enum(["failed", "question", "held", "unfinished", "uncommitted", "killed", "overwritten"]),
    account: agentSummarySchema.optional(),
    account_so_far: agentSummarySchema
      .optional()
      .describe("Of work that was not handed in: what its attempts have said"),
    verification: verificationSchema.optional(),
  },
  limit_reached: { agent: id, reason: text, until: id.describe("ISO 8601"), fallback: id.optional() },
  budget_warning: {
    story_id: id.optional(),
    scope: z.enum(["run", "story", "plan"]),
    unit: z.enum(["tokens", "usd", "time"]),
    used: amount,
    limit: amount,
  },
  end_gates_passed: { commit: id, gates: z.array(id).describe("Those with `when: end`") },
  branch_synced: {
    base: id,
    base_commit: id,
    commit: id.describe("The merge commit"),
    conflicts: z.array(text).describe("The files that the agent resolved"),
  },
  review_started: { round: amount },
  review_completed: {
    findings: amount.describe("At or above review.minSeverity"),
    details: z.array(findingSchema).describe("Every finding, whatever its severity"),
    fingerprint: id.describe("Identifies the diff that was reviewed"),
    base: id.optional().describe("From --base"),
  },
  review_failed: { reason: text },
  review_fixes_planned: { story_ids: z.array(id) },
  pull_request_published: { url: id, commit: id, draft: z.boolean() },
  pull_request_closed: { url: id, merged: z.boolean() },
  follow_started: { url: id },
  follow_ended: { exit_code: amount, reason: text.optional() },
  notice: { story_id: id.optional(), level: z.enum(["info", "warning"]), message: text },
} satisfies Record<string, z.ZodRawShape>;

const stampSchema = z.object({ timestamp: id.describe("ISO 8601"), run_id: id, feature: id });

export type EventName = keyof typeof FIELDS;

/** An event as its sender writes it. */
export type EventBody<Name extends EventName = EventName> = {
  [Each in Name]: { event: Each } & z.infer<z.ZodObject<(typeof FIELDS)[Each]>>;
}[Name];

/** An event as the journal holds it. */
export type JournalEvent<Name extends EventName = EventName> = EventBody<Name> & z.infer<typeof stampSchema>;

export const EVENT_NAMES = Object.keys(FIELDS) as EventName[];

const schemas = new Map<unknown, z.ZodObject>();

/** @public The script that writes the JSON Schemas uses it too. */
export function eventSchema(name: EventName): z.ZodObject {
  const schema = schemas.get(name) ?? z.object({ event: z.literal(name), ...stampSchema.shape, ...FIELDS[name] });
  schemas.set(name, schema);
  return schema;
}

/** Undefined for an event that this version does not know, or one that lacks its fields. */
export function toEvent(value: unknown): JournalEvent | undefined {
  const name = value instanceof Object && "event" in value ? String(value.event) : "";
  if (!Object.hasOwn(FIELDS, name)) return undefined;
  return eventSchema(name as EventName).safeParse(value).data as JournalEvent | undefined;
}

/** The story and the attempt that a check or a call belongs to. */
export interface EventScope {
  story_id?: string;
  attempt?: number;
}
