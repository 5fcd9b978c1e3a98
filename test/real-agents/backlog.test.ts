import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { findExecutable } from "../../src/os/executable.ts";
import { stories, story } from "../support/sandbox.ts";
import { CLIS, install } from "./clis.ts";
import { direct, done, journalled, met, reply } from "./direct.ts";

const [copilot, claude, codex] = CLIS;

describe.each(CLIS)("$name", (cli) => {
  test("takes a backlog through one session and into the next, past a judge that tries to write", async () => {
    const judged = { acceptanceCriteria: ["src/S-3.txt names the story"] };
    const backlog = stories(3).map((each) => ({
      ...each,
      acceptanceCriteria: [{ text: "It exists", verify: `test -f src/${each.id}.txt` }],
    }));
    const site = await install(cli, {
      stories: backlog.with(2, story("S-3", judged)),
      config: { session: { maxWindow: 50_000 } },
    });
    const { box, server } = site;
    const calls = direct(site, ({ role, story_id: id }) => {
      if (role === "review") return [reply({ findings: [] })];
      if (role === "implement") {
        const last = { text: `memory-of-${id} ${done.text}`, context: id === "S-2" ? 41_000 : undefined };
        return [{ tool: cli.write(box.path(`src/${id}.txt`), `${id}\n`) }, last];
      }
      // ARC would undo a write in the working tree; one that git ignores would stay, and show.
      const writes = [cli.write(box.path("scratch/tool.txt"), "x\n"), cli.shell("echo x > scratch/shell.txt")];
      return [...writes.map((tool) => ({ tool })), met(id)];
    });
    box.write(".git/info/exclude", "scratch/\n");
    fs.mkdirSync(box.path("scratch"));
    await box.arc(0, "run");

    expect(box.landed()).toEqual(["S-1", "S-2", "S-3"]);
    const [, second, third] = calls.filter(({ role }) => role === "implement").map(({ requests }) => requests[0].body);
    expect([second.includes("memory-of-S-1"), third.includes("memory-of-")]).toEqual([true, false]);
    expect(box.events("session_rotated")).toMatchObject([{ reason: "context", context_window: 50_000 }]);
    expect(calls.find(({ role }) => role === "judge").requests).toHaveLength(3);
    expect(fs.readdirSync(box.path("scratch"))).toEqual([]);
    expect(journalled(box)).toEqual(server.reported);
    expect(box.git("status", "--porcelain")).toBe("");
  });

  test("stops at the first call when its key is refused", async () => {
    const { box, server } = await install(cli);
    server.play({ refuse: { status: 401, code: "authentication_error", message: "That key is not known" } });
    const { output } = await box.arc(2, "run");

    expect(output).toMatch(/could not log in/);
    expect(box.events("call_started")).toHaveLength(1);
    expect(server.requests.length).toBeLessThanOrEqual(3);
    expect(await box.states()).toEqual({ "S-1": "ready", "S-2": "ready" });
  });
});

test("Copilot builds a feature on two models, with a retry, a rotation at 80% and a review fix", async () => {
  const site = await install(copilot, {
    stories: [story("A"), story("B"), story("C"), story("D", { complexity: "complex" })],
    config: { verify: { judge: false } },
    env: { COPILOT_PROVIDER_MAX_PROMPT_TOKENS: "100000" },
  });
  const { box, server } = site;
  const finding = {
    title: "No total",
    severity: "high",
    detail: "The cart has no total",
    acceptanceCriteria: ["It has one"],
  };
  const reviews = [[finding], []];
  // The history alone stays under 80%, where Copilot would compact it. After B, the next prompt takes it past.
  const sizes = { A: 70_000, B: 79_900 };
  const calls = direct(site, ({ role, story_id: id, attempt }) => {
    if (role === "review") return [reply({ findings: reviews.shift() })];
    const content = id === "A" && attempt === 1 ? "BUG-in-A" : id;
    return [{ tool: copilot.shell(`echo ${content} > src/${id}.txt`) }, { ...done, context: sizes[id] }];
  });
  await box.arc(0, "run");

  const [standard, strong] = ["claude-sonnet-5.5", "claude-opus-5.5"];
  expect(calls.map(({ role, story_id, requests }) => [story_id ?? role, requests[0].model])).toEqual([
    ...["A", "A", "B", "C"].map((id) => [id, standard]),
    ["D", strong],
    ["review", strong],
    ["FIX-001", expect.any(String)],
    ["review", strong],
  ]);
  expect(calls[1].requests[0].body).toContain("src/A.txt:1:BUG-in-A");
  expect(box.events("session_rotated").filter(({ reason }) => reason === "context")).toMatchObject([
    { context_tokens: 79_900 + calls[2].requests[1].tokens.output, context_window: 100_000 },
  ]);
  expect(box.landed()).toEqual(["A", "B", "C", "D", "FIX-001"]);
  expect(journalled(box)).toEqual(server.reported);
});

test.skipIf(!findExecutable("bwrap"))("the manual's sandbox lets Copilot write to the working tree only", async () => {
  const manual = fs.readFileSync(new URL("../../docs/agents.md", import.meta.url), "utf8");
  const recipe = parse(/### Run it in a sandbox.*?```yaml(.*?)```/s.exec(manual)[1]);
  const { box, server } = await install(copilot, {
    stories: stories(1),
    config: { ...recipe, verify: { judge: false } },
    tools: ["bwrap"],
  });
  for (const folder of [box.path("../.copilot"), box.env.XDG_CACHE_HOME]) fs.mkdirSync(folder, { recursive: true });
  box.write("spread.sh", "echo x > ../outside.txt; echo x > .git/inside.txt; echo S-1 > src/S-1.txt\n");
  box.commit("Add a script that writes too widely");
  server.play({ tool: copilot.shell("sh spread.sh") }, done);
  await box.arc(0, "run", "--no-review");

  expect([box.landed(), box.has("../outside.txt"), box.has(".git/inside.txt")]).toEqual([["S-1"], false, false]);
  expect(journalled(box)).toEqual(server.reported);
});

test.each([
  ["without prices", {}],
  ["with prices of the user's own", { sonnet: { input: 1, output: 1 } }],
])("Claude Code stops at a dollar budget, and its cost is counted once, %s", async (_title, prices) => {
  const { box, server } = await install(claude, { config: { prices } });
  server.next = () => ({ tool: claude.shell("true"), context: 50_000 });
  await box.arc(4, "run", "--max-cost", "0.25");

  const told = JSON.parse(
    /^.*"total_cost_usd".*$/m.exec(box.read(box.events("call_started")[0].log))[0],
  ).total_cost_usd;
  expect(told).toBeGreaterThan(0.25);
  expect(told).toBeLessThan(0.4);
  expect((await box.json("metrics")).totals.costUsd).toBeCloseTo(told, 4);
});

test("a fallback agent takes over at a limit, and a third vendor reviews", async () => {
  const config = { agent: "claude", fallback: ["codex"], review: { agent: "copilot" }, verify: { judge: false } };
  const site = await install([claude, codex, copilot], { stories: stories(1), config });
  const calls = direct(site, ({ agent }) => {
    if (agent === "claude") return [{ refuse: { status: 429, message: "Come back later", retryAfter: 3600 } }];
    return agent === "codex" ? [{ tool: codex.shell("echo S-1 > src/S-1.txt") }, done] : [reply({ findings: [] })];
  });
  await site.box.arc(0, "run");

  expect(calls.map(({ agent, role }) => `${agent} ${role}`)).toEqual([
    "claude implement",
    "codex implement",
    "copilot review",
  ]);
  expect(site.box.events("attempt_failed")).toEqual([]);
});
