import fs from "node:fs";
import { expect, test } from "vitest";
import { stories, story } from "../../support/sandbox.ts";
import { chunk, context, livingAgents, noted, ONE_CALL, warnings, withAcp } from "./support.ts";

const NO_JUDGE = { verify: { judge: false } };
const distinct = (values: unknown[]) => values.map((value) => [...new Set(values)].indexOf(value));

test("one process serves stories until a rotation ends it, and each read-only call has its own", async () => {
  const box = withAcp({
    stories: [...stories(3), story("S-4", { complexity: "complex" })],
    script: {
      implement: [
        { when: { story: "S-1" }, before: "echo $PPID > ~/first.pid" },
        { when: { story: "S-2" }, usage: { used: 79_990 } },
        { when: { story: "S-3" }, before: "! kill -0 $(cat ~/first.pid)" },
      ],
    },
  });
  await box.arc(0, "run");

  expect(box.landed()).toEqual(["S-1", "S-2", "S-3", "S-4"]);
  expect(box.events("call_finished").filter(({ ended }) => ended !== "exited")).toEqual([]);
  expect(distinct(box.calls().map(({ pid }) => pid))).toEqual([0, 0, 1, 2]);
  expect(box.calls().map(({ prompt }) => prompt.includes("Keep functions small"))).toEqual([true, false, true, true]);
  expect(box.events("session_rotated")).toMatchObject([
    { reason: "context", context_tokens: 79_990, context_window: 100_000 },
    { reason: "model" },
  ]);
  const models = (role: string) => box.calls(role).map(({ model }) => model);
  expect([models("implement"), models("review")]).toEqual([["medium", "medium", "medium", "large"], ["large"]]);
  expect(distinct(box.calls("judge").map(({ pid }) => pid))).toEqual([0, 1, 2, 3]);
  expect(box.read(".arc/DECISIONS.md")).toContain("Chose for S-4");
  expect((await box.json("metrics")).totals.costUsd).toBe(0.5 * 9);
  expect(livingAgents(box)).toEqual([]);
});

test("each parallel slot has a process of its own, in its worktree", async () => {
  const meet = "touch ~/slot-$ARC_SLOT; until test -e ~/slot-1 -a -e ~/slot-2; do sleep 0.05; done";
  const box = withAcp({ stories: stories(3), config: NO_JUDGE, script: { implement: [{ before: meet }] } });
  await box.arc(0, "run", "--parallel", "2", "--no-review");

  expect(box.landed().sort()).toEqual(["S-1", "S-2", "S-3"]);
  expect(new Set(box.calls().map(({ pid, slot, cwd }) => `${pid} ${slot} ${cwd}`)).size).toBe(2);
  expect(box.calls().filter(({ cwd }) => cwd === box.root)).toEqual([]);
  expect(livingAgents(box)).toEqual([]);
});

test("the planner drafts a backlog, and what it writes is taken back", async () => {
  const criterion = { text: "It renews", verify: "test -f src/US-1.txt", covers: ["AC-1", "AC-2", "EC-1"] };
  const reply = { userStories: [story("US-1", { acceptanceCriteria: [criterion] })] };
  const spec = fs.readFileSync(new URL("../../spec/fixtures/loans.md", import.meta.url), "utf8");
  const box = withAcp({
    files: { "spec.md": spec, "src/loans.js": "export function saveLoan() {}\n", ".arc/aes.json": null },
    script: { plan: [{ asks: ["edit"], write: { "src/start.txt": "overwritten\n" }, reply }] },
  });
  await box.arc(0, "plan", "spec.md");

  expect(JSON.parse(box.read(".arc/aes.json")).userStories).toMatchObject([{ id: "US-1" }]);
  expect([noted(box, "asked")[0].answer, box.read("src/start.txt")]).toEqual(["reject_once", "start\n"]);
  expect(livingAgents(box)).toEqual([]);
});

test("permission goes by role, for once where it can, and a judge's unasked edit is taken back", async () => {
  const box = withAcp({
    stories: stories(1),
    script: {
      implement: [
        { asks: ["edit", "execute", ["fetch", ["reject_once", "allow_always"]], ["shell", ["deny", "allow"]]] },
      ],
      judge: [
        {
          asks: ["read", "search", "edit", "execute", "other", ["delete", ["allow_once", "reject_always"]]],
          write: { "src/unasked.txt": "x\n" },
        },
      ],
    },
  });
  expect((await box.arc(0, "run", "--no-review", "--verbose")).output).toContain("> refused: a tool to edit");

  expect(noted(box, "asked").map(({ role, asked, answer }) => `${role} ${asked} ${answer}`)).toEqual([
    ...["implement edit allow_once", "implement execute allow_once", "implement fetch allow_always"],
    "implement shell allow",
    ...["judge read allow_once", "judge search allow_once", "judge edit reject_once", "judge execute reject_once"],
    ...["judge other reject_once", "judge delete cancelled"],
  ]);
  expect([box.landed(), box.has("src/unasked.txt")]).toEqual([["S-1"], false]);
});

test("a reviewer whose turn ends at a refusal is told to go on, but not without end", async () => {
  const refused = { asks: ["execute"], print: ["Cancelled by the user"], reply: null };
  const box = withAcp({ ...ONE_CALL, script: { review: [{ when: { nth: 1 }, ...refused }] } });
  await box.arc(0, "run");
  const [first, second] = box.calls("review");
  expect(second).toMatchObject({ pid: first.pid, prompt: expect.stringContaining("that tool was refused") });
  expect(box.events("review_completed")).toHaveLength(1);

  const stubborn = withAcp({ ...ONE_CALL, script: { review: [refused] } });
  await stubborn.start(["run"]).done;
  expect(stubborn.calls("review").filter(({ pid }) => pid === stubborn.calls("review")[0].pid)).toHaveLength(6);
  expect(stubborn.events("review_completed")).toEqual([]);
});

test("an agent with no choice of models is said to have none once, and keeps its session across tiers", async () => {
  const box = withAcp({
    stories: [story("S-1"), story("S-2", { complexity: "complex" })],
    config: NO_JUDGE,
    traits: { hasNoModels: true },
  });
  await box.arc(0, "run");

  expect(warnings(box)).toEqual([expect.stringContaining("mine lets ARC choose no model")]);
  expect(distinct(box.calls().map(({ pid }) => pid))).toEqual([0, 0]);
  expect(new Set(box.events("token_usage").map(({ model }) => model))).toEqual(new Set(["default"]));
});

test("the option for the model is found by its id, among choices that cannot be read", async () => {
  const modelOption = {
    id: "model",
    category: null,
    options: [{ name: "No value" }, { value: "id-medium", name: "medium" }],
  };
  const box = withAcp({ ...ONE_CALL, traits: { modelOption } });
  await box.arc(0, "run", "--no-review");
  expect([box.calls()[0].model, warnings(box)]).toEqual(["medium", []]);
});

test.each([
  ["lacks", "huge", undefined, "mine offers id-own, id-small"],
  ["refuses", "large", { code: -32603, message: "Not on your plan" }, "Not on your plan"],
  ["does not change to", "large", "ignored", "mine stayed with id-own"],
])("a model that the agent %s gives way to its own, at no attempt", async (_verb, standard, choice, reason) => {
  const box = withAcp({ config: { ...NO_JUDGE, models: { standard } }, traits: { choice } });
  await box.arc(0, "run", "--no-review");

  expect(box.calls().map(({ model }) => model)).toEqual(["own", "own"]);
  expect(warnings(box)).toEqual([
    expect.stringMatching(`^${standard} is not available.*default takes its place.\n.*${reason}`),
  ]);
  expect([box.events("attempt_failed"), livingAgents(box)]).toEqual([[], []]);
});

test("what is said outside a turn, or in another session, is no reply", async () => {
  const old = `\`\`\`json\n${JSON.stringify({ status: "blocked", question: "An old question?" })}\n\`\`\`\n`;
  const foreign = { jsonrpc: "2.0", method: "session/update", params: { sessionId: "another", update: chunk(old) } };
  const box = withAcp({
    ...ONE_CALL,
    traits: { replays: old },
    script: { implement: [{ raw: [JSON.stringify(foreign)], reply: null }] },
  });
  await box.arc(0, "run", "--no-review");
  expect(box.landed()).toEqual(["S-1"]);
});

test.each([
  ["says so", { updates: [{ sessionUpdate: "compaction_update", compactionId: "c", status: "completed" }] }],
  ["has shrunk", { afterwards: context(300) }],
  ["has grown again", { updates: [context(50_000), context(1500)] }],
])("a session that was compacted and %s is not resumed", async (_title, turn) => {
  const box = withAcp({
    stories: stories(3),
    config: NO_JUDGE,
    script: { implement: [{ when: { nth: 2 }, ...turn }] },
  });
  await box.arc(0, "run", "--no-review");
  expect(box.events("session_rotated")).toMatchObject([{ story_id: "S-3", reason: "compacted" }]);
});

test("the log is whole lines, with a secret masked that came in pieces", async () => {
  const secret = "open-sesame-0123456789";
  const tool = { sessionUpdate: "tool_call", toolCallId: "t", kind: "execute", rawInput: { command: "printenv" } };
  const output = (status: string, text: string) => ({
    sessionUpdate: "tool_call_update",
    toolCallId: "t",
    status,
    content: [{ type: "content", content: { type: "text", text } }],
  });
  const turn = {
    before: `echo "warning about ${secret}" >&2`,
    updates: [tool, output("in_progress", secret.slice(0, 15)), output("completed", secret)],
    print: [`The token is ${secret}.`],
  };
  const box = withAcp({ ...ONE_CALL, agent: { env: { SHOP_TOKEN: secret } }, script: { implement: [turn] } });
  const run = await box.arc(0, "run", "--no-review", "--verbose");
  const { stdout } = await box.arc(0, "logs", "S-1");

  for (const line of [
    "warning about [secret SHOP_TOKEN]",
    "[tool] execute printenv",
    "[completed] [secret SHOP_TOKEN]",
  ])
    expect(stdout).toContain(`\n${line}\n`);
  for (const text of [stdout, run.output]) {
    expect(text).toContain("The token is [secret SHOP_TOKEN].");
    expect(text).not.toContain("open-");
  }
});
