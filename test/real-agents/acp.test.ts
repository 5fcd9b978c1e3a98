import { describe, expect, test } from "vitest";
import { listProcesses } from "../../src/os/process-table.ts";
import { stories, story } from "../support/sandbox.ts";
import { CLIS, install, QWEN } from "./clis.ts";
import { direct, done, journalled, met, reply } from "./direct.ts";

const [copilot, , , gemini, opencode] = CLIS;

const AGENTS = [
  { agent: "qwen", cli: QWEN, models: { strong: "careful" } },
  { agent: "copilot-acp", cli: copilot, settings: { env: { COPILOT_MODEL: "claude-sonnet-5.5" } } },
  // On its automatic model, it spends requests on choosing one.
  { agent: "gemini-acp", cli: gemini, settings: { args: ["--model", "gemini-2.5-pro"] } },
  {
    agent: "opencode-acp",
    cli: opencode,
    models: { strong: "anthropic/claude-opus-5-5" },
    files: { "opencode.json": JSON.stringify({ $schema: "", agent: { title: { disable: true } } }) },
  },
];

const leftRunning = (box) =>
  listProcesses()
    .filter((entry) => entry.environment().includes(`ARC_PROCESS_MARK=${box.env.ARC_PROCESS_MARK}`))
    .map(({ name }) => name);

describe.each(AGENTS)("$agent", ({ agent, cli, settings = {}, models = {}, files }) => {
  const setUp = (setup = {}) =>
    install(cli, { ...setup, files, config: { agent, models, agents: { [agent]: settings } } });

  test("builds two stories in one session, past a judge that tries to write, and reviews them", async () => {
    const checked = { acceptanceCriteria: [{ text: "It exists", verify: "test -f src/S-1.txt" }] };
    const site = await setUp({ stories: [story("S-1", checked), story("S-2")] });
    const { box, server } = site;
    const calls = direct(site, ({ role, story_id: id }) => {
      if (role === "review") return [{ tool: cli.read(box.path("src/S-1.txt")) }, reply({ findings: [] })];
      if (role === "judge") return [{ tool: cli.shell("echo x > src/judge.txt") }, met(id)];
      const tool = id === "S-1" ? cli.write(box.path("src/S-1.txt"), "S-1\n") : cli.shell("echo S-2 > src/S-2.txt");
      return [{ tool }, { text: `memory-of-${id} ${done.text}` }];
    });
    await box.arc(0, "run");

    expect(box.landed()).toEqual(["S-1", "S-2"]);
    expect(calls.map(({ role, requests }) => [role, requests.length])).toEqual(
      ["implement", "implement", "judge", "review"].map((role) => [role, 2]),
    );
    expect(calls[1].requests[0].body).toContain("memory-of-S-1");
    expect(box.events("review_completed")).toHaveLength(1);
    if (models.strong) expect(calls[3].requests[0].model).toBe(models.strong.replace("anthropic/", ""));
    expect([box.has("src/judge.txt"), box.git("status", "--porcelain"), leftRunning(box)]).toEqual([false, "", []]);
    // OpenCode tells only the tokens of a turn's last request, but all of its cost.
    if (cli !== opencode) expect(journalled(box)).toEqual(server.reported);
    else expect((await box.json("metrics")).totals).toMatchObject({ estimated: true, costUsd: expect.any(Number) });
  });

  test("is cancelled in the middle of a command by Ctrl-C, and leaves nothing running", async () => {
    const { box, server } = await setUp({ stories: stories(1) });
    server.play({ tool: cli.shell("touch ~/busy; tail -f /dev/null") });
    const run = box.start(["run"]);
    await box.waitFor("../busy");
    run.child.kill("SIGINT");
    expect([(await run.done).code, leftRunning(box)]).toEqual([130, []]);
  });

  // Over ACP, OpenCode does not tell a refused key from an outage.
  test.skipIf(cli === opencode)("stops at the first call when its key is refused", async () => {
    const { box, server } = await setUp();
    server.play({ refuse: { status: 401, code: "authentication_error", message: "That key is not known" } });
    expect((await box.arc(2, "run")).output).toMatch(/could not log in/);
    expect([box.events("call_started").length, box.events("attempt_failed")]).toEqual([1, []]);
  });
});

test("arc doctor tells whether Qwen Code has a key, and its models, without a model request", async () => {
  const { box, server } = await install(QWEN);
  const { stdout } = await box.arc(0, "doctor");
  expect(stdout).toMatch(/ok +agent +qwen \d+\.\d+\S* opens a session over ACP\nok +models +qwen: everyday .*careful/);

  delete box.env.ANTHROPIC_API_KEY;
  expect((await box.arc(2, "doctor")).stdout).toMatch(/^error +agent +Qwen Code could not log in/m);
  expect(server.requests).toEqual([]);
});
