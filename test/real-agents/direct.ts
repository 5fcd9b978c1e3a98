import { expect } from "vitest";
import type { Step } from "./model-server.ts";

export const reply = (value: object) => ({ text: `Finished.\n\`\`\`json\n${JSON.stringify(value)}\n\`\`\`` });
export const done = reply({ status: "done", summary: "Wrote the file" });
export const met = (id: string) =>
  reply({ verdicts: [{ criterion: 1, met: true, evidence: `src/${id}.txt:1`, reason: "It does" }] });

/** Has the model play the steps for whichever call the journal says is running. Its requests are kept by call. */
export function direct({ box, server }, stepsFor: (call) => Step[]) {
  const calls = [];
  server.next = (request) => {
    const started = box.events("call_started");
    if (started.length > calls.length) calls.push({ ...started.at(-1), steps: stepsFor(started.at(-1)), requests: [] });
    const { steps, requests } = calls.at(-1);
    return steps[requests.push(request) - 1] ?? { text: "This call has no more steps." };
  };
  return calls;
}

export function journalled(box) {
  const usage = box.events("token_usage");
  const sum = (key: string) => usage.reduce((total, event) => total + event[key], 0);
  expect(usage.filter(({ estimated }) => estimated)).toEqual([]);
  return { input: sum("input_tokens"), cached: sum("cached_tokens"), output: sum("output_tokens") };
}
