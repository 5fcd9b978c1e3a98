import * as z from "zod";

/** An answer and the updates that belong to it, such as a last report of usage, come within this time, in either order. */
export const TOGETHER_MS = 50;

// Agents differ in the details, so a field that cannot be read is left out, and the rest still counts.
const optional = <T extends z.ZodType>(schema: T): z.ZodCatch<z.ZodOptional<T>> => schema.optional().catch(undefined);
const readable = <T extends z.ZodType>(item: T): z.ZodType<z.output<T>[]> =>
  z.array(z.unknown()).transform((items) => items.flatMap((each) => item.safeParse(each).data ?? []) as z.output<T>[]);
const amount = z.number().nonnegative();
const text = optional(z.string());

export const greetingSchema = z.object({
  protocolVersion: z.number(),
  agentInfo: optional(z.object({ name: z.string(), version: text })),
});

const choiceSchema = z.object({ value: z.string(), name: text });
const groupSchema = z.object({ options: readable(choiceSchema) }).transform(({ options }) => options);
const modelOptionSchema = z
  .object({
    id: z.string(),
    category: text,
    currentValue: z.string(),
    options: readable(z.union([choiceSchema, groupSchema])).transform((choices) => choices.flat()),
  })
  .refine(({ id, category }) => (category ?? id) === "model");
export type ModelOption = z.output<typeof modelOptionSchema>;

const configOptions = optional(readable(modelOptionSchema));

export const newSessionSchema = z
  .object({ sessionId: z.string(), configOptions })
  .transform((session) => ({ sessionId: session.sessionId, modelOption: session.configOptions?.[0] }));

/** The model that the session has after a choice, if the answer tells it. */
export const chosenModelSchema = optional(
  z.object({ configOptions }).transform((answer) => answer.configOptions?.[0]?.currentValue),
);

const tokensSchema = z.object({
  inputTokens: amount,
  outputTokens: amount,
  totalTokens: amount.catch(0),
  thoughtTokens: amount.catch(0),
  cachedReadTokens: amount.catch(0),
  cachedWriteTokens: amount.catch(0),
});
export type ReportedTokens = z.output<typeof tokensSchema>;

// Whatever it holds, an answer ends the turn, and the checks decide about the work.
export const answerSchema = z.object({ stopReason: text, usage: optional(tokensSchema) }).catch({});
export type Answer = z.output<typeof answerSchema>;

const toolCallSchema = z.object({
  toolCallId: z.string().catch(""),
  title: text,
  kind: text,
  status: text,
  rawInput: z.unknown().optional(),
  rawOutput: z.unknown().optional(),
  content: optional(readable(z.object({ content: z.object({ text: z.string() }) }))),
});
export type ToolCall = z.output<typeof toolCallSchema>;

export const permissionRequestSchema = z.object({
  toolCall: toolCallSchema.catch({ toolCallId: "" }),
  options: readable(z.object({ optionId: z.string(), kind: text, name: text })).catch([]),
});
export type PermissionRequest = z.output<typeof permissionRequestSchema>;

const contextSchema = z.object({
  sessionUpdate: z.literal("usage_update"),
  used: amount.catch(0),
  size: amount.catch(0),
  cost: optional(z.object({ amount, currency: z.string() })),
});
export type ContextReport = z.output<typeof contextSchema>;

/** The updates that ARC reads. */
export const notificationSchema = z.object({
  sessionId: z.string(),
  update: z.discriminatedUnion("sessionUpdate", [
    z.object({
      sessionUpdate: z.enum(["agent_message_chunk", "agent_thought_chunk"]),
      content: z.object({ text: z.string().catch("") }),
      messageId: text,
      // Qwen Code tells each request's tokens here, and nowhere else.
      _meta: optional(z.object({ usage: optional(tokensSchema), parentToolCallId: text })),
    }),
    toolCallSchema.extend({ sessionUpdate: z.enum(["tool_call", "tool_call_update"]) }),
    contextSchema,
    z.object({ sessionUpdate: z.literal("compaction_update"), status: text }),
  ]),
});
export type Update = z.output<typeof notificationSchema>["update"];
