import fs from "node:fs";
import { expect, test } from "vitest";
import { at, jsonLines } from "../../support/events.ts";
import { Sandbox } from "../../support/sandbox.ts";

test("logs show a story's prompts, output, checks and verdicts in order, and no other story's", async () => {
  const implement = [{ when: { nth: 1 }, write: { "src/S-1.txt": "BUG" }, print: ["first \u001b[2Jtry"] }];
  const sandbox = new Sandbox({ script: { implement } });
  await sandbox.arc(0, "run");
  const { stdout } = await sandbox.arc(0, "logs", "S-1");
  expect(stdout).toMatch(
    /prompt to medium.*All about S-1.*first try.*S-1\.txt:1:BUG.*attempt 1 refused.*attempt 2.*passed as/s,
  );
  expect(stdout).not.toContain("Did S-2");
  expect((await sandbox.arc(0, "logs")).stdout).toMatch(/Did S-1.*Did S-2.*"findings":\[\]/s);
  expect((await sandbox.arc(0, "logs", "review")).stdout).toMatch(/^==> prompt to large \(review\)/);

  fs.rmSync(sandbox.path(".arc/logs"), { recursive: true });
  expect((await sandbox.arc(0, "logs", "S-1")).stdout).toContain("is no longer in .arc/logs");
});

test("--follow prints from a second terminal while the agent works, and ends with the story or the run", async () => {
  const waitFor = (file: string) => `echo waiting for ${file} >&2; until [ -e ../${file} ]; do sleep 0.05; done`;
  const implement = ["S-1", "S-2"].map((story) => ({ when: { story }, before: `touch ../began; ${waitFor(story)}` }));
  const sandbox = new Sandbox({ script: { implement } });
  const run = sandbox.start(["run"]);
  await sandbox.waitFor("../began");
  const [story, all] = [sandbox.start(["logs", "S-1", "--follow"]), sandbox.start(["logs", "--follow"])];
  for (const { seen } of [story, all])
    await expect.poll(() => seen.stdout, { timeout: 60_000 }).toContain("waiting for S-1");

  sandbox.write("../S-1", "");
  expect((await story.done).stdout).toMatch(/Did S-1.*passed as/s);
  sandbox.write("../S-2", "");
  expect((await run.done).code).toBe(0);
  expect((await all.done).stdout.match(/waiting for S-\d/g)).toEqual(["waiting for S-1", "waiting for S-2"]);
});

test("an unknown story is refused, and one that has not started has no logs", async () => {
  const sandbox = new Sandbox();
  expect((await sandbox.arc(2, "logs", "S-9")).stderr).toContain("Its stories are S-1, S-2");
  expect((await sandbox.arc(0, "logs", "S-1", "--follow")).stderr).toMatch(/no logs of S-1 yet.*nothing to follow/s);
});

test("a journal cannot make logs print a file from elsewhere", async () => {
  const sandbox = new Sandbox();
  const call = at(0, "call_started", {
    story_id: "S-1",
    prompt_log: ".arc/logs/../../COPILOT.md",
    log: sandbox.path("COPILOT.md"),
  });
  sandbox.write(".arc/progress.jsonl", jsonLines([call]));
  const { stdout } = await sandbox.arc(0, "logs", "S-1");
  expect(stdout).toContain("prompt to medium");
  expect(stdout).not.toContain("Keep functions small");
});
