import parseDuration from "parse-duration";
import * as z from "zod";

const DURATION = /^(\d+(\.\d+)? ?(ms|s|m|min|h|d) ?)+$/;
const DURATION_HELP = 'expected a duration with its unit, such as "90s", "45m" or "1h30m"';

/** Written as `45m`; read as milliseconds. */
export const durationSchema = z
  .string(DURATION_HELP)
  .regex(DURATION, DURATION_HELP)
  .transform((text) => parseDuration(text) ?? 0);

export const budgetSchema = z.strictObject({
  tokens: z.number().positive().optional().describe("Uncached input plus output"),
  usd: z.number().positive().optional(),
  time: durationSchema.optional(),
});

const text = z.string().min(1);
const modelsSchema = z.strictObject({ fast: text.optional(), standard: text.optional(), strong: text.optional() });

const agentSchema = z.strictObject({
  command: z
    .array(text)
    .min(1)
    .optional()
    .describe("Makes this a command agent: any program that reads a prompt on stdin"),
  resumable: z.boolean().optional().describe("The command keeps its history between calls with one session id"),
  contextWindow: z.int().positive().optional(),
  bin: text.optional().describe("The executable of a built-in agent"),
  args: z.array(z.string()).default([]),
  env: z.record(z.string(), z.union([z.string(), z.number(), z.boolean()]).transform(String)).default({}),
  wrap: z.array(text).default([]).describe("A sandbox command put in front"),
  models: modelsSchema.default({}).describe("This agent's model for each tier"),
});

const priceSchema = z.strictObject({
  input: z.number().nonnegative(),
  output: z.number().nonnegative(),
  cached: z.number().nonnegative().optional().describe("Default: the input price"),
});

export const severitySchema = z.enum(["low", "medium", "high", "critical"]);
export const baselineSchema = z.enum(["stop", "fix", "defer"]);

export const configSchema = z.strictObject({
  $schema: z.string().optional(),
  agent: text
    .optional()
    .describe("copilot, claude, codex, gemini, opencode, or a name under `agents`. Default: the first installed"),
  agents: z.record(z.string(), agentSchema).default({}),
  fallback: z.array(text).default([]).describe("Agents to use while the first is at its usage limit"),
  models: modelsSchema.default({}),
  prices: z.record(z.string(), priceSchema).default({}).describe("US dollars for a million tokens, by model"),
  routing: z.strictObject({ preferredModel: z.enum(["use", "ignore"]).default("use") }).prefault({}),
  gates: z.record(z.string(), text).optional().describe("Shell commands, in order. Default: detected"),
  setup: z.string().optional().describe("Prepares a new worktree. Default: detected"),
  copy: z.array(text).default([]).describe("Ignored files to copy into each worktree, as globs"),
  attempts: z.int().min(1).default(3),
  gateRetries: z.int().min(0).default(1),
  baseline: baselineSchema.default("stop").describe("What to do when the gates fail before any work"),
  commit: z.strictObject({ message: text.default("{{type}}: [{{id}}] {{title}}") }).prefault({}),
  session: z
    .strictObject({
      rotateAt: z.number().gt(0).max(1).default(0.8),
      maxWindow: z.int().positive().default(200_000),
      reuse: z.boolean().default(true),
    })
    .prefault({}),
  timeouts: z
    .strictObject({
      agent: durationSchema.prefault("45m"),
      idle: durationSchema.prefault("15m"),
      gate: durationSchema.prefault("15m"),
      limitWait: durationSchema.prefault("6h"),
      hook: durationSchema.prefault("30s"),
    })
    .prefault({}),
  budget: z
    .strictObject({ run: budgetSchema.default({}), story: budgetSchema.default({}), plan: budgetSchema.default({}) })
    .prefault({}),
  verify: z
    .strictObject({
      judge: z.boolean().default(true),
      redProof: z.enum(["off", "warn", "require"]).default("warn"),
      unverified: z.enum(["allow", "hold"]).default("allow"),
    })
    .prefault({}),
  paths: z.strictObject({ never: z.array(text).default([]), askFirst: z.array(text).default([]) }).prefault({}),
  review: z
    .strictObject({
      rounds: z.int().min(0).default(2).describe("How many fix loops at most"),
      minSeverity: severitySchema.default("medium"),
      agent: text.optional(),
    })
    .prefault({}),
  hooks: z.record(z.string(), text).default({}).describe("A shell command for any event name; the event is on stdin"),
});

export type Config = z.output<typeof configSchema>;
export type AgentSettings = z.output<typeof agentSchema>;
export type Budget = z.output<typeof budgetSchema>;
export type Severity = z.output<typeof severitySchema>;
export type Gates = Record<string, string>;
