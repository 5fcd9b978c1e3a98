import { expect, test } from "vitest";
import { resolveAgent } from "../../src/agents/registry.ts";
import { configSchema } from "../../src/config/schema.ts";
import { Sandbox } from "../support/sandbox.ts";
import { callAgent } from "./call.ts";

const agentOf = (name, settings) =>
  resolveAgent(name, configSchema.parse({ agents: { [name]: settings } }), process.cwd());
const shell = (script, request = {}, settings = {}) =>
  callAgent(agentOf("mine", { command: ["sh", "-c", script], ...settings }), request);
const say = (line) => `echo '${JSON.stringify(line)}'`;

test("a command gets the prompt, the call's facts, and its configured wrap, arguments and variables", async () => {
  const { message } = await shell(
    'cat; echo " $ARC_ROLE $ARC_STORY_ID $ARC_ATTEMPT $ARC_MODEL $ARC_SESSION_ID $ARC_SESSION_RESUMED $0 $WRAPPED $OWN $SLOT"',
    {
      prompt: "/plain",
      role: "judge",
      storyId: "S-1",
      attempt: 2,
      model: "m",
      session: { id: "s", resumed: true },
      env: { SLOT: "3" },
    },
    { wrap: ["env", "WRAPPED=yes"], args: ["extra"], env: { OWN: "own" } },
  );
  expect(message).toBe("/plain judge S-1 2 m s 1 extra yes own 3");
});

test("usage and error lines are taken out of the message, and other JSON stays", async () => {
  const lines = [
    { type: "usage", inputTokens: 90, outputTokens: 10, costUsd: null },
    { type: "usage", note: "no figures" },
    { type: "error", kind: "rate_limit", message: "Later", retryAfterSeconds: 4 },
  ];
  expect(await shell(`${lines.map(say).join(";")}; echo trouble >&2; exit 7`)).toMatchObject({
    message: JSON.stringify(lines[1]),
    usage: [{ inputTokens: 90, outputTokens: 10, cachedTokens: 0, contextTokens: 100, costUsd: undefined }],
    fault: { kind: "rate_limit", message: "Later", retryAfterSeconds: 4 },
    stderrTail: "trouble",
    exitCode: 7,
  });
});

test("an error line in an echoed prompt is no fault", async () => {
  const line = JSON.stringify({ type: "error", kind: "fatal", message: "quoted" });
  for (const prompt of [`The gate printed:\n${line}\n`, `${line}\nis what it printed\n`]) {
    expect((await shell("cat", { prompt })).fault).toBeUndefined();
  }
  expect((await shell(`echo '${line}'`, { prompt: `Mind this:\n${line}\n` })).fault?.kind).toBe("fatal");
});

test("an agent that lingers after `done` is ended, and counts as finished", async () => {
  expect(await shell(`echo bye; ${say({ type: "done" })}; sleep 100`)).toMatchObject({
    ended: "exited",
    exitCode: 0,
    message: "bye",
  });
});

test("of an endless message the end is kept", async () => {
  const { message } = await shell("head -c 30000000 /dev/zero | tr '\\0' x; echo; echo the end", { onLine() {} });
  expect(message.length).toBeLessThanOrEqual(2_000_000);
  expect(message.endsWith("\nthe end")).toBe(true);
});

test("silence, a timeout and an abort are told apart", async () => {
  const stops = [{ idleMs: 50 }, { timeoutMs: 50 }, { signal: AbortSignal.timeout(50) }];
  const results = await Promise.all(stops.map((stop) => shell("sleep 100", stop)));
  expect(results.map(({ ended }) => ended)).toEqual(["idle", "timeout", "aborted"]);
});

test("a session file is read from where it stood, during the call, and a listener's fault ends the agent", async () => {
  const box = new Sandbox();
  const record = (inputTokens) => ({ type: "session.usage_record", data: { usage: { inputTokens, outputTokens: 1 } } });
  box.write("session-state/s/events.jsonl", `${JSON.stringify(record(111))}\n`);
  box.write("stand-in", `#!/bin/sh\n${say(record(222))} >> session-state/s/events.jsonl; sleep 100\n`, 0o755);
  const agent = agentOf("copilot", { bin: box.path("stand-in"), env: { COPILOT_HOME: box.root } });
  const onUsage = ({ inputTokens }) => {
    throw new Error(`No room for ${inputTokens}`);
  };
  await expect(callAgent(agent, { cwd: box.root, session: { id: "s", resumed: true }, onUsage })).rejects.toThrow(
    "No room for 222",
  );
});
