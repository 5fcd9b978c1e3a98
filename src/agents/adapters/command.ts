import * as z from "zod";
import { parseJson } from "../../text/json.ts";
import type { CallRequest } from "../agent.ts";
import type { Adapter, AgentEvent, Reader } from "../driver/adapter.ts";

const amount = z.number().nonnegative().optional().catch(undefined);

const lineSchema = z.discriminatedUnion("type", [
  z.object({
    type: z.literal("usage"),
    inputTokens: amount,
    outputTokens: amount,
    cachedTokens: amount,
    contextTokens: amount,
    costUsd: amount,
  }),
  z.object({
    type: z.literal("error"),
    kind: z.enum(["rate_limit", "transient", "context_overflow", "model_unavailable", "refused", "fatal"]),
    message: z.string().catch("The agent gave no reason."),
    retryAfterSeconds: amount,
  }),
  z.object({ type: z.literal("done") }),
]);

/** Any program that reads a prompt on stdin. */
export const command: Adapter = {
  models: { fast: "fast", standard: "standard", strong: "strong" },
  reportsCost: "perhaps",
  offers: () => true,
  contextWindow: () => 200_000,
  launch: ({ role, storyId, attempt, model, session, prompt }, userArgs) => ({
    args: userArgs,
    input: prompt,
    env: {
      ARC_ROLE: role,
      ARC_STORY_ID: storyId ?? "",
      ARC_ATTEMPT: String(attempt),
      ARC_MODEL: model,
      ARC_SESSION_ID: session.id,
      ARC_SESSION_RESUMED: session.resumed ? "1" : "0",
    },
  }),
  reader: createReader,
};

function createReader({ prompt }: CallRequest): Reader {
  let previous: string | undefined;
  return {
    line(text) {
      const line = parseJson(text, lineSchema);
      // A story or a check's output may quote such a line, and an agent may echo its prompt.
      const isEcho =
        line && (previous === undefined ? prompt.startsWith(text) : prompt.includes(`${previous}\n${text}`));
      previous = text;
      return (line && !isEcho ? eventsOf(line) : undefined) ?? [{ type: "line", text }];
    },
  };
}

function eventsOf(line: z.output<typeof lineSchema>): AgentEvent[] | undefined {
  if (line.type === "done") return [line];
  if (line.type === "error") {
    const { type: _, ...fault } = line;
    return fault.kind === "fatal" ? [{ type: "fault", fault }, { type: "done" }] : [{ type: "fault", fault }];
  }
  if (line.inputTokens === undefined && line.outputTokens === undefined) return undefined;
  const { inputTokens = 0, outputTokens = 0, costUsd } = line;
  const contextTokens = line.contextTokens ?? inputTokens + outputTokens;
  const cachedTokens = Math.min(line.cachedTokens ?? 0, inputTokens);
  return [{ type: "usage", usage: { inputTokens, outputTokens, cachedTokens, contextTokens, costUsd } }];
}
