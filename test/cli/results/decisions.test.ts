import fs from "node:fs";
import { expect, test } from "vitest";
import { Sandbox, stories } from "../../support/sandbox.ts";

const LOG = ".arc/DECISIONS.md";
const row = (story: string) => ({ story, decision: `Chose for ${story}`, rationale: `Because of ${story}` });

test("it prints the log, restores what is missing, keeps hand edits, and writes records once", async () => {
  const awkward = { decision: "Split on `|`\nthen <b>trim</b>", rationale: "C:\\data\\" };
  const box = new Sandbox({
    script: { implement: [{ when: { story: "S-2" }, reply: { status: "done", decisions: [awkward] } }] },
  });
  await box.arc(0, "run");
  const { mtimeMs } = fs.statSync(box.path(LOG));
  expect((await box.json("decisions")).decisions).toEqual([row("S-1"), { story: "S-2", ...awkward }]);
  expect((await box.arc(0, "decisions")).stdout).toContain("S-1\n  - Chose for S-1\n    Why: Because of S-1\n");
  expect(fs.statSync(box.path(LOG)).mtimeMs).toBe(mtimeMs);

  const edited = box.read(LOG).replace("Chose for S-1", "Mine");
  box.write(LOG, `${edited.replace(/\| S-2 .*\n/, "")}\nMy notes\n`);
  await box.arc(0, "decisions");
  expect(box.read(LOG)).toMatch(/\| S-1 \| Mine \|.*\n\| S-2 \| Split on .*\n\nMy notes\n$/);

  expect((await box.arc(0, "decisions", "--adr", "docs/adr")).stdout).toContain("docs/adr/0001-s-1-mine.md");
  expect(await box.json("decisions", "--adr", "docs/adr")).toMatchObject({ records: [] });
  expect((await box.arc(2, "decisions", "--adr", "gate.sh")).stderr).toContain("gate.sh is a file");
});

test("it neither shows nor touches another feature's log, and dirties no other branch", async () => {
  const box = new Sandbox({ stories: stories(1) });
  await box.arc(0, "run");
  box.git("checkout", "--quiet", "main");
  expect((await box.json("decisions")).decisions).toEqual([row("S-1")]);
  expect(box.git("status", "--porcelain")).toBe("");

  box.git("merge", "--quiet", "feature/cart");
  box.write(".arc/aes.json", JSON.stringify({ branchName: "feature/next", userStories: stories(1) }));
  expect((await box.json("decisions")).decisions).toEqual([]);
  expect(box.read(LOG)).toContain("Chose for S-1");
});

test("the agent is shown the titles of the repository's decision records", async () => {
  const box = new Sandbox({ stories: stories(1), files: { "docs/adr/0001-sql.md": "# Use SQL\n" } });
  await box.arc(0, "run", "--no-review");
  expect(box.calls()[0].prompt).toContain("- Use SQL (docs/adr/0001-sql.md)");
});

test("it writes nothing while a run is going", async () => {
  const box = new Sandbox({
    script: { implement: [{ when: { story: "S-2" }, after: `rm ${LOG}; touch ../busy`, hang: true }] },
  });
  box.start(["run"]);
  await box.waitFor("../busy");
  expect((await box.json("decisions")).decisions).toEqual([row("S-1")]);
  await box.arc(2, "decisions", "--adr", "adr");
  expect([box.has(LOG), box.has("adr")]).toEqual([false, false]);
});
