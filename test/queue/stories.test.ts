import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { stories, story } from "../support/sandbox.ts";
import { Fleet, until } from "./fleet.ts";

const BUG = { "src/bug.txt": "BUG\n" };
const MENDED = { "src/bug.txt": "mended\n" };
const unmet = { verdicts: [{ criterion: 1, met: false, evidence: "", reason: "The name is misspelt" }] };

test("a worker builds on commits that its clone lacks, with its own agent settings, and the coordinator lands the work", async () => {
  const fleet = await Fleet.open({
    stories: [story("S-1"), story("S-2", { dependsOn: ["S-1"] })],
    agent: { resumable: true },
    script: { implement: [{ before: "cat src/*.txt > seen.md", print: ["Thinking aloud"] }] },
  });
  const clone = fleet.clone("east");
  const config = fleet.read(".arc/config.yaml").replace("standard: medium", "standard: workers-model");
  fs.writeFileSync(path.join(clone, ".arc/config.yaml"), config);
  const checkout = () => fleet.git("-C", clone, "status", "--porcelain=v2", "--branch", "--ignored");
  const before = checkout();
  fleet.write("src/unpushed.txt", "only the coordinator has this\n");
  fleet.commit("Not pushed");

  const run = fleet.run("--verbose");
  await until(() => run.seen.stderr.includes("No worker is on the queue"));
  const east = await fleet.worker("east");
  const { code, output } = await run.done;

  expect(code, output).toBe(0);
  expect(fleet.landed()).toEqual(["S-1", "S-2"]);
  expect(fleet.read("seen.md")).toContain("only the coordinator has this");
  expect(fleet.read("seen.md")).toContain("S-1");
  expect(fleet.read(".arc/DECISIONS.md")).toContain("Chose for S-2");
  expect(fleet.calls().map(({ model, resumed }) => [model, resumed])).toEqual([
    ["workers-model", false],
    ["workers-model", true],
  ]);
  expect(fleet.calls("judge").map(({ model }) => model)).toEqual(["medium", "medium"]);
  expect(fleet.events("token_usage").filter(({ worker }) => worker === "east")).toHaveLength(2);
  expect(output).toContain("[S-1] | Thinking aloud");
  const [call] = fleet.events("call_started");
  expect(fleet.read(call.prompt_log)).toContain("All about S-1");
  expect(fleet.read(call.log)).toContain("Thinking aloud");
  expect(fleet.events("check_started").filter(({ log }) => !fleet.has(log))).toEqual([]);

  east.child.kill("SIGTERM");
  expect((await east.done).code).toBe(143);
  expect(checkout()).toBe(before);
  expect(fleet.git("-C", clone, "worktree", "list").split("\n")).toHaveLength(1);
  expect(fleet.git("-C", clone, "for-each-ref", "refs/arc/")).toBe("");
});

test("attempts are counted once across both machines, and the last runs a tier up", async () => {
  const fleet = await Fleet.open({
    stories: stories(2),
    script: {
      implement: [
        { when: { story: "S-1" }, write: BUG },
        { when: { story: "S-2", attempt: 1 }, write: BUG },
        { when: { story: "S-2" }, write: MENDED },
      ],
      judge: [{ when: { attempt: 2 }, reply: unmet }],
    },
  });
  await fleet.worker("east");
  await fleet.finish(1);

  for (const id of ["S-1", "S-2"]) {
    expect(fleet.callsFor(id).map(({ attempt, model }) => `${attempt} ${model}`)).toEqual([
      "1 medium",
      "2 medium",
      "3 large",
    ]);
  }
  const failures = fleet
    .events("attempt_failed")
    .map(({ story_id, attempt, layer }) => `${story_id} ${attempt} ${layer}`);
  expect(failures.sort()).toEqual(["S-1 1 gate", "S-1 2 gate", "S-1 3 gate", "S-2 1 gate", "S-2 2 judge"]);
  expect(fleet.callsFor("S-2")[2].prompt).toContain("The name is misspelt");
  expect(fleet.landed()).toEqual(["S-2"]);
  expect(fleet.setAside()).toContain("+BUG");

  // The next run's worker is shown the failed work under the ref that its prompt names.
  const [{ ref }] = fleet.events("story_failed");
  fleet.script({ implement: [{ after: `git show ${ref}:src/S-1.txt > earlier.md` }] });
  await fleet.finish(0);
  expect(fleet.callsFor("S-1")[3].prompt).toContain(ref);
  expect(fleet.read("earlier.md")).toBe("S-1\n");
});

test("a conflict goes back to a worker, on the new tip and with the earlier work", async () => {
  const together = (id: string, other: string) => ({
    when: { story: id, attempt: 1 },
    before: `touch ~/${id}; until test -e ~/${other}; do sleep 0.1; done`,
    write: { "src/start.txt": `by ${id}\n` },
  });
  const fleet = await Fleet.open({
    script: {
      implement: [together("S-1", "S-2"), together("S-2", "S-1"), { before: "sed -i '/^[<=>]/d' src/start.txt" }],
    },
  });
  await Promise.all([fleet.worker("east"), fleet.worker("west")]);
  await fleet.finish(0);

  expect(fleet.read("src/start.txt").trim().split("\n").sort()).toEqual(["by S-1", "by S-2"]);
  expect(fleet.calls()[2].prompt).toContain("conflicts with it in src/start.txt");
});

test("questions, holds and a story that is done already are the coordinator's to settle", async () => {
  const question = { text: "Euros or pounds?", options: [] };
  const fleet = await Fleet.open({
    stories: stories(3),
    config: { paths: { askFirst: ["src/S-2.txt"] } },
    files: { "src/S-3.txt": "S-3\n" },
    script: {
      implement: [
        { when: { story: "S-1" }, write: { "half.md": "half\n" }, reply: { status: "blocked", question } },
        { when: { story: "S-3" }, idle: true, reply: { status: "already_done" } },
      ],
    },
  });
  await fleet.worker("east");
  await fleet.finish(3);
  expect(await fleet.states()).toEqual({ "S-1": "waiting", "S-2": "waiting", "S-3": "passed" });
  expect(fleet.calls()).toHaveLength(3);

  await fleet.arc(0, "answer", "S-1", "Zloty");
  fleet.script({});
  await fleet.finish(0, "--story", "S-1");
  expect(fleet.callsFor("S-1")[1].prompt).toContain("Zloty");
  expect(fleet.read("half.md")).toBe("half\n");
});

test("a dependency that a worker's agent adds is installed before the coordinator's gates run", async () => {
  const fleet = await Fleet.open({
    stories: stories(1),
    config: {
      setup: "cp package.json installed",
      gates: { test: '! test -e installed || test "$(cat installed)" = "$(cat package.json)"' },
    },
    files: { "package.json": "{}\n", ".gitignore": "installed\n" },
    script: { implement: [{ write: { "package.json": '{"dependencies":{}}\n' }, after: "cp package.json installed" }] },
  });
  await fleet.worker("east");
  await fleet.finish(0);
  expect(fleet.calls()).toHaveLength(1);
});

test("work that holds a worker's secret never leaves that worker", async () => {
  const fleet = await Fleet.open({
    stories: stories(1),
    config: { attempts: 1 },
    script: { implement: [{ after: "echo $WORKER_TOKEN > src/leak.txt", print: ["The token is tok-81726354"] }] },
  });
  fleet.env.WORKER_TOKEN = "tok-81726354";
  const east = await fleet.worker("east");
  delete fleet.env.WORKER_TOKEN;
  const { output } = await fleet.finish(1, "--verbose");

  expect(output).toContain("holds the value of the secret WORKER_TOKEN");
  const everything = [
    output,
    fleet.read(".arc/progress.jsonl"),
    fleet.git("cat-file", "--batch-all-objects", "--batch"),
  ];
  expect(everything.join()).not.toContain("tok-81726354");
  expect(fleet.git("-C", east.folder, "log", "--patch", "--glob=refs/arc")).toContain("tok-81726354");
});

test("a setup that fails on the coordinator for a worker's work refuses the attempt, and the agent is told", async () => {
  const fleet = await Fleet.open({
    stories: stories(1),
    config: { setup: 'test -n "$ON_WORKER" || ! grep -s private package.json || { echo No such package; exit 1; }' },
    script: {
      implement: [
        { when: { attempt: 1 }, write: { "package.json": '{ "dependencies": { "private-cart": "1" } }\n' } },
        { write: { "package.json": '{ "dependencies": { "cart": "1" } }\n' } },
      ],
    },
  });
  fleet.env.ON_WORKER = "1";
  await fleet.worker("east");
  delete fleet.env.ON_WORKER;
  await fleet.finish(0, "--no-review");

  expect(fleet.events("attempt_failed")).toMatchObject([
    { attempt: 1, layer: "gate", reason: expect.stringContaining("setup") },
  ]);
  expect(fleet.calls()[1].prompt).toMatch(/^No such package$/m);
  expect([fleet.landed(), fleet.calls("judge").length]).toEqual([["S-1"], 1]);
  expect(fleet.read("package.json")).not.toContain("private");
});

test("a worker's agent is shown the earlier work of a story that was sent back", async () => {
  const script = { implement: [{ when: { nth: 2 }, write: { "src/S-1.txt": "lower\n" } }] };
  const fleet = await Fleet.open({ stories: stories(1), script });
  fleet.clone("east");
  await fleet.arc(0, "run");
  fleet.write(
    ".arc/aes.json",
    fleet.read(".arc/aes.json").replace('"passes": true', '"passes": false, "notes": "Lower"'),
  );
  await fleet.worker("east");
  expect((await fleet.run().done).code).toBe(0);
  expect(fleet.calls()[1].prompt).toMatch(/sent it back.*notes: Lower.*open again.*Chose for S-1.*\+S-1/s);
  expect(fleet.landed()).toEqual(["S-1", "S-1"]);
});
