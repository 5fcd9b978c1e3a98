import parseDuration from "parse-duration";
import * as z from "zod";
import { severitySchema } from "../journal/records.ts";

const DURATION = /^(\d+(\.\d+)? ?(ms|s|m|min|h|d) ?)+$/;
const DURATION_HELP = 'expected a duration with its unit, such as "90s", "45m" or "1h30m"';

/** Written as `45m`; read as milliseconds. */
export const durationSchema = z
  .string(DURATION_HELP)
  .regex(DURATION, DURATION_HELP)
  .transform((text) => parseDuration(text) ?? 0);

export const budgetSchema = z.strictObject({
  tokens: z.number().positive().optional().describe("Uncached input plus output"),
  usd: z.number().positive().optional().describe("US dollars, from the agent or from `prices`"),
  time: durationSchema.optional().describe("Such as 90s, 45m or 1h30m"),
});

const text = z.string().min(1);
const modelsSchema = z.strictObject({
  fast: text.optional().describe("For trivial stories of low risk"),
  standard: text.optional().describe("For most stories, and the judge"),
  strong: text.optional().describe("For complex or risky stories, the review and planning"),
});

const agentSchema = z.strictObject({
  command: z
    .array(text)
    .min(1)
    .optional()
    .describe("Makes this a command agent: any program that reads a prompt on stdin"),
  acp: z
    .array(text)
    .min(1)
    .optional()
    .describe("Makes this an ACP agent: the command that speaks the Agent Client Protocol on stdin and stdout"),
  resumable: z.boolean().optional().describe("The command keeps its history between calls with one session id"),
  contextWindow: z.int().positive().optional().describe("The model's window, in tokens"),
  bin: text.optional().describe("The executable of a built-in agent or a preset"),
  args: z.array(z.string()).default([]).describe("More arguments for every call"),
  env: z
    .record(z.string(), z.union([z.string(), z.number(), z.boolean()]).transform(String))
    .default({})
    .describe("More environment variables for every call"),
  wrap: z.array(text).default([]).describe("A sandbox command put in front"),
  models: modelsSchema.default({}).describe("This agent's model for each tier"),
});

const priceSchema = z.strictObject({
  input: z.number().nonnegative(),
  output: z.number().nonnegative(),
  cached: z.number().nonnegative().optional().describe("Default: the input price"),
});

export const gateOptionsSchema = z.strictObject({
  results: text.optional().describe("A glob of the JUnit XML files that the gate writes"),
  only: text
    .regex(/\{\{ *files *\}\}/, "expected a command with {{files}} in it")
    .optional()
    .describe("How to run some test files, such as: npx vitest run {{files}}"),
  fix: z
    .union([text, z.literal(false)])
    .optional()
    .describe("Mends what the gate complains of, such as: npx eslint --fix . Default: detected; false turns that off"),
  when: z.enum(["story", "end"]).optional().describe("end: once, before the review, instead of after every story"),
});

const gateSchema = z.union([
  text,
  z.strictObject({ run: text.describe("A shell command"), ...gateOptionsSchema.shape }),
]);

const settingsSchema = z.strictObject({
  $schema: z.string().optional(),
  agent: text
    .optional()
    .describe(
      "copilot, claude, codex, gemini, opencode, an ACP preset such as qwen or goose, or a name under `agents`. Default: the first installed",
    ),
  agents: z.record(z.string(), agentSchema).default({}).describe("Settings of built-in agents, and agents of your own"),
  fallback: z.array(text).default([]).describe("Agents to use while the first is at its usage limit"),
  models: modelsSchema.default({}).describe("The model for each tier. Default: the agent's"),
  prices: z.record(z.string(), priceSchema).default({}).describe("US dollars for a million tokens, by model"),
  routing: z
    .strictObject({
      preferredModel: z
        .enum(["use", "ignore"])
        .default("use")
        .describe("ignore: route by tier even where a story names a model"),
    })
    .prefault({}),
  gates: z.record(z.string(), gateSchema).optional().describe("Shell commands, in order. Default: detected"),
  setup: z.string().optional().describe("Prepares a new worktree. Default: detected"),
  copy: z.array(text).default([]).describe("Ignored files to copy into each worktree, as globs"),
  attempts: z.int().min(1).default(3).describe("How often a story is tried in one run"),
  gateRetries: z.int().min(0).default(1).describe("How often a failed gate runs again on the same tree"),
  baseline: z
    .enum(["stop", "fix", "defer", "known"])
    .default("stop")
    .describe("What to do when the gates fail before any work"),
  commit: z
    .strictObject({ message: text.default("{{type}}: [{{id}}] {{title}}").describe("The subject of a story's commit") })
    .prefault({}),
  exportBranch: text
    .optional()
    .describe("The branch without ARC's files that `arc export` writes and --pr publishes, such as {{branch}}-export"),
  session: z
    .strictObject({
      rotateAt: z.number().gt(0).max(1).default(0.8).describe("The share of the window at which a new session starts"),
      maxWindow: z.int().positive().default(200_000).describe("The largest window to use, in tokens"),
      reuse: z.boolean().default(true).describe("Keep one session for several stories"),
    })
    .prefault({}),
  timeouts: z
    .strictObject({
      agent: durationSchema.prefault("45m").describe("For one call of the agent"),
      idle: durationSchema.prefault("15m").describe("For an agent that prints nothing"),
      gate: durationSchema.prefault("15m").describe("For one gate or check"),
      limitWait: durationSchema.prefault("6h").describe("For waiting out a provider's usage limit"),
      hook: durationSchema.prefault("30s").describe("For one hook"),
      answer: durationSchema.prefault("12h").describe("For a person, when a run with --wait or --detach cannot go on"),
      worker: durationSchema.prefault("1m").describe("For a silent worker, whose story then goes to another"),
    })
    .prefault({}),
  worktree: z.boolean().default(false).describe("Run in a worktree of ARC's own, and leave the checkout alone"),
  keepAwake: z.boolean().default(true).describe("Keep the machine awake during a run, where the system offers that"),
  budget: z
    .strictObject({
      run: budgetSchema.default({}).describe("For one `arc run`"),
      story: budgetSchema.default({}).describe("For each story"),
      plan: budgetSchema.default({}).describe("For planning"),
    })
    .prefault({}),
  verify: z
    .strictObject({
      judge: z.boolean().default(true).describe("Have a model judge the criteria that no command decides"),
      redProof: z
        .enum(["off", "warn", "require"])
        .default("warn")
        .describe("Whether a story's new tests must fail without its code"),
      cleanCheckout: z.boolean().default(true).describe("Run the checks once in a clean checkout, before the review"),
      unverified: z
        .enum(["allow", "hold"])
        .default("allow")
        .describe("hold: a story with a criterion or a flag that nothing could verify waits for approval"),
    })
    .prefault({}),
  paths: z
    .strictObject({
      never: z.array(text).default([]).describe("Globs that no story may change"),
      askFirst: z.array(text).default([]).describe("Globs whose change waits for approval"),
    })
    .prefault({}),
  review: z
    .strictObject({
      rounds: z.int().min(0).default(2).describe("How many fix loops at most"),
      minSeverity: severitySchema.default("medium").describe("The least severe finding that becomes a story"),
      agent: text.optional().describe("Another agent for the review"),
    })
    .prefault({}),
  follow: z
    .strictObject({
      interval: durationSchema.prefault("2m").describe("Between two looks at the pull request"),
      rounds: z.int().min(0).default(5).describe("How many batches of fixes a feature gets at most"),
      trust: z
        .array(text)
        .default([])
        .describe("Logins, of bots too, that count like those who may write to the repository"),
    })
    .prefault({}),
  hooks: z.record(z.string(), text).default({}).describe("A shell command for any event name; the event is on stdin"),
});

/** Most of ARC needs only a gate's command, so its options are kept apart. */
export const configSchema = settingsSchema.transform(({ gates, ...settings }) => {
  const all = Object.entries(gates ?? {}).map(
    ([name, gate]) => [name, typeof gate === "string" ? { run: gate } : gate] as const,
  );
  const commands: Gates = Object.fromEntries(all.map(([name, { run }]) => [name, run]));
  const gateOptions: Record<string, GateOptions> = Object.fromEntries(
    all.map(([name, { run: _, ...options }]) => [name, options]),
  );
  return { ...settings, gates: gates && commands, gateOptions };
});

export type GateOptions = z.output<typeof gateOptionsSchema>;
export type Config = z.output<typeof configSchema>;
export type AgentSettings = z.output<typeof agentSchema>;
export type Budget = z.output<typeof budgetSchema>;
export type Gates = Record<string, string>;
