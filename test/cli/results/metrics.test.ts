import { parse } from "csv-parse/sync";
import { expect, test } from "vitest";
import { at, jsonLines } from "../../support/events.ts";
import { Sandbox } from "../../support/sandbox.ts";

const passedStory = (story_id: string, fields: object = {}) =>
  (["story_started", "attempt_started", "token_usage", "story_passed"] as const).map((event, seconds) =>
    at(seconds, event, { story_id, ...fields }),
  );

function withJournal(...events: object[]) {
  const sandbox = new Sandbox();
  sandbox.write(".arc/progress.jsonl", jsonLines(events));
  return sandbox;
}

test("metrics agree with what a run did", async () => {
  const sandbox = new Sandbox({ script: { implement: [{ when: { nth: 1 }, write: { "src/S-1.txt": "BUG" } }] } });
  await sandbox.arc(0, "run");
  const { totals, failedAttempts, stories } = await sandbox.json("metrics");
  expect(totals).toMatchObject({ storiesPassed: 2, attempts: 3, calls: 6, inputTokens: 3000, costUsd: 0.12 });
  expect(failedAttempts).toMatchObject({ attempts: 1, tokens: 550 });
  expect(stories).toMatchObject([{ title: "Build S-1", attempts: 2 }, { title: "Build S-2" }]);
});

test("the current feature is the backlog's, and --all reads the others too", async () => {
  const sandbox = withJournal(...passedStory("S-1"), ...passedStory("S-1", { feature: "feature/other" }));
  expect((await sandbox.json("metrics")).totals.storiesPassed).toBe(1);
  expect((await sandbox.json("metrics", "--all")).totals.storiesPassed).toBe(2);
});

test("an estimate is marked, and an unknown cost is never zero", async () => {
  const sandbox = withJournal(...passedStory("S-1"), ...passedStory("S-2", { cost_usd: null, estimated: true }));
  const { stdout } = await sandbox.arc(0, "metrics");
  expect(stdout).toMatch(/^Cost +≥\$0\.10$/m);
  expect(stdout).toMatch(/^S-1 .* 1\.1k +\$0\.10\nS-2 .* ~1\.1k +unknown$/m);
  expect(stdout).not.toContain("$0.00");
});

test("no title is a formula in the CSV, and an unknown cost is empty", async () => {
  const titles = ["=1+1", " @SUM(A1)", "\u001b[0m-2", 'a, "b"\nc', "x;=1+1"];
  const sandbox = withJournal(...titles.flatMap((title, index) => passedStory(`+${index}`, { title, cost_usd: null })));
  const rows = parse((await sandbox.arc(0, "metrics", "--csv")).stdout, { columns: true });
  expect(rows.map(({ title }) => title)).toEqual(["'=1+1", "'@SUM(A1)", "'-2", 'a, "b" c', "x;'=1+1"]);
  expect(rows[0]).toMatchObject({ id: "'+0", tokens: "1100", cost_usd: "" });
});

test("two named journals are compared, with no repository", async () => {
  const sandbox = new Sandbox();
  sandbox.write("../new.jsonl", jsonLines(passedStory("S-1")));
  sandbox.write("../old.jsonl", jsonLines(passedStory("S-1", { cost_usd: 0.4 })));
  const compare = async (...flags: string[]) =>
    (await sandbox.start(["metrics", "new.jsonl", "--compare", "old.jsonl", ...flags], sandbox.home).done).stdout;
  expect(await compare()).toMatch(/^Cost +\$0\.10 +\$0\.40 +-75%$/m);
  expect(JSON.parse(await compare("--json"))).toMatchObject({
    totals: { costUsd: 0.1 },
    compared: { totals: { costUsd: 0.4 } },
  });
});

test("what is not a journal is refused, and a repository without one says so", async () => {
  const sandbox = new Sandbox();
  for (const [log, fault] of Object.entries({
    "lost.jsonl": "does not exist",
    src: "is a folder",
    "gate.sh": "holds no events",
  })) {
    expect((await sandbox.arc(2, "metrics", log)).stderr).toContain(`${log} ${fault}`);
  }
  expect((await sandbox.arc(0, "metrics")).stdout).toContain("Nothing is recorded for feature/cart yet");
});

test("damaged lines are left out with a warning, and unknown events without one", async () => {
  const sandbox = withJournal(
    ...passedStory("S-1"),
    { event: "token_usage", input_tokens: "many" },
    { event: "later", model: 7 },
  );
  sandbox.write(".arc/progress.jsonl", `${sandbox.read(".arc/progress.jsonl")}\n{"timestamp":`);
  const { stdout, stderr } = await sandbox.arc(0, "metrics", "--json");
  expect(JSON.parse(stdout).totals.inputTokens).toBe(1000);
  expect(stderr).toContain("leave out 2 damaged lines");
});

test("figures that nothing measured are left out: execution before any story, and the cache of an estimate", async () => {
  const sandbox = withJournal(at(0, "token_usage", { role: "plan", cached_tokens: 0, estimated: true }));
  const { stdout } = await sandbox.arc(0, "metrics");
  expect(stdout).toMatch(/^Planning +~/m);
  expect(stdout).not.toMatch(/Execution|of it cached/);
});
