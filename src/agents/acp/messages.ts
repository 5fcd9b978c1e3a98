import * as z from "zod";

// Agents differ in the details, so a field that cannot be read is left out, and the rest still counts.
const optional = <T extends z.ZodType>(schema: T): z.ZodCatch<z.ZodOptional<T>> => schema.optional().catch(undefined);
const amount = z.number().nonnegative();
const text = optional(z.string());

export const greetingSchema = z.object({
  protocolVersion: z.number(),
  agentInfo: optional(z.object({ name: z.string(), version: text })),
});

const choiceSchema = z.object({ value: z.string(), name: text });
const groupSchema = z.object({ options: z.array(choiceSchema) }).transform(({ options }) => options);
const modelOptionSchema = z.object({
  id: z.string(),
  category: z.literal("model"),
  currentValue: z.string(),
  options: z.array(z.union([choiceSchema, groupSchema])).transform((choices) => choices.flat()),
});
export type ModelOption = z.output<typeof modelOptionSchema>;

export const newSessionSchema = z
  .object({ sessionId: z.string(), configOptions: optional(z.array(optional(modelOptionSchema))) })
  .transform(({ sessionId, configOptions }) => ({ sessionId, modelOption: configOptions?.find(Boolean) }));

const tokensSchema = z.object({
  inputTokens: amount,
  outputTokens: amount,
  totalTokens: amount.catch(0),
  thoughtTokens: amount.catch(0),
  cachedReadTokens: amount.catch(0),
  cachedWriteTokens: amount.catch(0),
});
export type ReportedTokens = z.output<typeof tokensSchema>;

export const answerSchema = z.object({ stopReason: z.string(), usage: optional(tokensSchema) });
export type Answer = z.output<typeof answerSchema>;

const toolCallSchema = z.object({
  sessionUpdate: z.enum(["tool_call", "tool_call_update"]),
  toolCallId: z.string(),
  title: text,
  kind: text,
  status: text,
  rawInput: z.unknown().optional(),
  rawOutput: z.unknown().optional(),
  content: optional(z.array(optional(z.object({ content: z.object({ text: z.string() }) })))),
});
export type ToolCall = Omit<z.output<typeof toolCallSchema>, "sessionUpdate">;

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
    toolCallSchema,
    contextSchema,
    z.object({ sessionUpdate: z.literal("compaction_update"), status: text }),
  ]),
});
export type Update = z.output<typeof notificationSchema>["update"];
