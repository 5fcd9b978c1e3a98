// An ACP agent that plays the turns in script.json. `AcpTurn` and `Traits` in support.ts describe what it can do.
import { execSync, spawn } from "node:child_process";
import fs from "node:fs";
import readline from "node:readline";
import { playTurn } from "../../support/turns.mjs";

const home = process.env.HOME;
const traits = JSON.parse(process.env.TRAITS ?? "{}");
const sessionId = `session-${process.pid}`;
const session = { model: "own", turns: 0, story: "", role: undefined };
const awaited = new Map();
const outbox = [];
let serial = 0;

const note = (what) => fs.appendFileSync(`${home}/acp.jsonl`, `${JSON.stringify({ pid: process.pid, ...what })}\n`);
const update = (change) => send({ method: "session/update", params: { sessionId, update: change } });
const answerTo = (key) => new Promise((resolve) => awaited.set(key, resolve));
const never = new Promise(() => {});

/** What is sent together arrives together, however busy the machine is. */
function send(message) {
  if (outbox.push(JSON.stringify({ jsonrpc: "2.0", ...message })) === 1)
    setImmediate(() => console.log(outbox.splice(0).join("\n")));
}

function say(text) {
  for (const chunk of text.match(/.{1,5}/gs))
    update({ sessionUpdate: "agent_message_chunk", content: { type: "text", text: chunk } });
}

async function ask(kind, optionKinds = ["allow_always", "reject_always", "allow_once", "reject_once"]) {
  const id = `tool-${++serial}`;
  update({ sessionUpdate: "tool_call", toolCallId: id, title: `a tool to ${kind}`, kind });
  const options = optionKinds.map((each) => ({ optionId: `option-${each}`, name: each, kind: each }));
  send({ id, method: "session/request_permission", params: { sessionId, toolCall: { toolCallId: id }, options } });
  const { outcome } = await answerTo(id);
  note({ role: session.role, asked: kind, answer: outcome.optionId?.replace("option-", "") ?? outcome.outcome });
}

function configOptions() {
  const options = ["own", "small", "medium", "large"].map((name) => ({ value: `id-${name}`, name }));
  const model = { id: "llm", name: "Model", category: "model", type: "select", currentValue: `id-${session.model}` };
  const groups = [{ group: "all", name: "All", options }];
  return traits.hasNoModels ? [] : [{ ...model, options: groups, ...traits.modelOption }];
}

async function prompt(params) {
  const text = params.prompt[0].text;
  const roles = { verdicts: "judge", findings: "review", userStories: "plan" };
  session.role ??= Object.entries(roles).find(([key]) => text.includes(`"${key}"`))?.[1] ?? "implement";
  session.story = [...text.matchAll(/All about (\S+)/g)].at(-1)?.[1] ?? session.story;
  const { role, story, model, cwd } = session;
  const call = { role, story, model, cwd, pid: process.pid, slot: process.env.ARC_SLOT, prompt: text };
  const lines = [];
  const turn = await playTurn(home, call, {
    shell: (command) => execSync(command, { cwd, stdio: ["ignore", "ignore", "inherit"] }),
    print: (line) => line.startsWith('{"type":"usage"') || lines.push(line),
  });
  for (const each of turn.asks ?? []) await ask(...(Array.isArray(each) ? each : [each]));
  for (const line of turn.raw ?? []) console.log(line);
  for (const change of turn.updates ?? []) update(change);
  if (turn.exit !== undefined) process.exit(turn.exit);
  if (turn.closesStdout) return new Promise(() => fs.closeSync(1));
  if (turn.error) throw turn.error;
  if (turn.hang) {
    note({ waits: true });
    await answerTo("cancel");
    await ask("execute");
    return turn.ignoresCancel ? never : { stopReason: "cancelled" };
  }
  if (lines.length > 0) say(lines.join("\n"));
  const used = 1000 * ++session.turns;
  const cost = { amount: 0.5 * session.turns, currency: "USD" };
  if (turn.usage !== null) update({ sessionUpdate: "usage_update", used, size: 100_000, cost, ...turn.usage });
  session.afterwards = turn.afterwards;
  if ("answer" in turn) return turn.answer;
  return { stopReason: turn.stopReason ?? "end_turn", usage: turn.tokens };
}

const methods = {
  initialize() {
    const isFirst = !fs.existsSync(`${home}/acp.jsonl`);
    note({ started: true, args: process.argv.slice(2) });
    if (traits.isSilentOnce && isFirst) return never;
    const agentInfo = { name: traits.name ?? "scripted", version: "1.2.3" };
    return { protocolVersion: traits.protocol ?? 1, agentInfo, agentCapabilities: { loadSession: true } };
  },
  "session/new"({ cwd }) {
    if (traits.refuses) throw traits.refuses;
    session.cwd = cwd;
    if (traits.helper) note({ helper: spawn("sleep", ["120"], { stdio: "ignore" }).pid });
    if (traits.replays) say(traits.replays);
    return { sessionId, configOptions: configOptions() };
  },
  "session/set_config_option"({ configId, value }) {
    if (traits.choice?.code) throw traits.choice;
    if (configId === configOptions()[0].id && traits.choice !== "ignored") session.model = value.replace("id-", "");
    return { configOptions: configOptions() };
  },
  "session/prompt": prompt,
  "session/cancel"() {
    note({ cancelled: true });
    awaited.get("cancel")?.();
  },
};

readline.createInterface({ input: process.stdin }).on("line", async (line) => {
  const { id, method, params, result } = JSON.parse(line);
  if (!method) return awaited.get(id)?.(result);
  try {
    const answer = await methods[method](params);
    if (id !== undefined) send({ id, result: answer });
    if (method === "session/new" && traits.replays) say(traits.replays);
    if (method === "session/prompt" && session.afterwards) update(session.afterwards);
  } catch (error) {
    send({ id, error: { code: error.code ?? -32603, message: error.message, data: error.data } });
  }
});
// Only a signal ends it, so that no test passes because its input was closed.
process.stdout.on("error", () => {});
setTimeout(() => {}, 120_000);
