import * as z from "zod";
import { gateOptionsSchema } from "../../config/schema.ts";
import type { JournalEvent } from "../../journal/events.ts";
import { agentSummarySchema, layerSchema, questionSchema } from "../../journal/records.ts";
import { identifier } from "../../text/free-text.ts";
import { knownTestSchema } from "../../verify/checks/failures.ts";

/** Raised when a message changes so that another version of ARC would misread it. */
export const PROTOCOL = 1;

const text = z.string();
const texts = z.array(text);
const attempt = z.int().min(1);
const commit = identifier.regex(/^[0-9a-f]{40}([0-9a-f]{24})?$/);
const failure = { reason: text, detail: text.optional() };
const allowance = z.object({ tokens: z.number().optional(), usd: z.number().optional() });

/** A commit, and a git bundle of what its receiver lacks. Its code is searched for secrets, not masked. */
const bundleSchema = z.object({ commit, bundle: identifier.describe("Base64") });

/** What BullMQ hands to a free worker: a call to offer itself for one request. */
export const ticketSchema = z.object({ commission: z.uuid() });

/** All that a worker is told. It names no agent and holds no environment: those are the worker's own. */
export const orderSchema = z.object({
  protocol: z.literal(PROTOCOL),
  runId: text,
  storyId: text,
  slot: z.int(),
  attempt,
  lastAttempt: attempt,
  backlog: z.object({ path: text, bytes: text.describe("Base64") }),
  /** Its tree is the work so far. Its first parent is the base, and its second what `hindsight.keptAt` names. */
  start: bundleSchema,
  hindsight: z.object({
    refusal: z.object({ kind: z.literal("refused"), layer: layerSchema, ...failure }).optional(),
    hasEdits: z.boolean(),
    keptAt: identifier.startsWith("refs/arc/").optional(),
    account: agentSummarySchema.optional(),
  }),
  answers: z.array(z.object({ question: text, answer: text })),
  hints: texts.optional(),
  earlierFailure: z.object(failure).optional(),
  routing: z.object({ model: text.optional(), preferredModel: z.enum(["use", "ignore"]) }),
  gates: z.record(text, text).optional(),
  gateOptions: z.record(text, gateOptionsSchema).optional(),
  knownFailures: z.record(text, z.array(knownTestSchema)).optional(),
  deferredGates: texts,
  /** Those that pass on the base for the coordinator, and so must on a worker. */
  passingGates: texts.optional(),
  branch: text.optional(),
  byProducts: texts,
  setup: text.optional(),
  gateRetries: z.int().min(0),
  redProof: z.enum(["off", "require"]),
  never: texts,
  timeouts: z.object({ agent: z.number(), idle: z.number(), gate: z.number(), limitWait: z.number() }),
  /** What is left of the budgets, so that they hold while the coordinator is away. */
  left: z.object({ run: allowance, story: allowance }),
});

export const proposalSchema = z.object({
  model: text,
  account: agentSummarySchema,
  alreadyDone: z.boolean(),
  question: questionSchema.optional(),
  troubles: texts,
});

const resultSchema = z.object({
  kind: z.literal("result"),
  /** Absent when the worker has nothing to add to the work so far. */
  work: bundleSchema.optional(),
  /** Absent when the agent was stopped before it handed in. */
  proposal: proposalSchema.optional(),
  /** Why the worker could not go on. `isLimit` means that the cause is the provider's. */
  fault: z.object({ message: text, isLimit: z.boolean() }).optional(),
});

/** A turn's first report. `haves` are commits that need not be sent. */
export const offerSchema = z.object({ kind: z.literal("offer"), worker: text.max(200), haves: z.array(commit) });

/** What a worker says after its offer. The result comes last. */
export const reportSchema = z.discriminatedUnion("kind", [
  z.object({ kind: z.literal("event"), event: z.unknown() }),
  z.object({ kind: z.literal("activity"), isAction: z.boolean(), text }),
  z.object({ kind: z.literal("log"), log: identifier, text }),
  resultSchema,
]);

/** The only events that a coordinator takes from a worker. None of them decides anything. */
const RELAYED_EVENTS = [
  "attempt_started",
  "attempt_failed",
  "session_started",
  "session_rotated",
  "context_shortened",
  "call_started",
  "call_finished",
  "token_usage",
  "check_started",
  "check_finished",
  "check_flaky",
  "limit_reached",
  "notice",
] as const;

/** What the coordinator says of a request. `turn` is the worker's turn that has it, or whose result was taken. */
export const requestStatusSchema = z.object({ state: z.enum(["open", "stop", "closed"]), turn: z.uuid().optional() });

export type RelayedEvent = JournalEvent<(typeof RELAYED_EVENTS)[number]>;
export type Bundle = z.infer<typeof bundleSchema>;
export type Order = z.infer<typeof orderSchema>;
export type Offer = z.infer<typeof offerSchema>;
export type Report = z.infer<typeof reportSchema>;
export type Result = z.infer<typeof resultSchema>;
export type RequestStatus = z.infer<typeof requestStatusSchema>;

export function isRelayed(event: JournalEvent): event is RelayedEvent {
  return RELAYED_EVENTS.some((name) => name === event.event);
}
