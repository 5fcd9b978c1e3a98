import { describe, expect, test } from "vitest";
import { InProcess } from "../support/in-process.ts";
import { Sandbox, stories, story } from "../support/sandbox.ts";

const once = { attempts: 1 };
const verdict = (fields: object) => ({
  reply: { verdicts: [{ criterion: 1, met: true, evidence: "src/S-1.txt:1", reason: "seen", ...fields }] },
});
const proofs = async (shop: Sandbox) => (await shop.json("status")).stories[0].criteria.map(({ proof }) => proof);
const tested = {
  "src/sum.mjs": "export const sum = (a, b) => a + b;\n",
  "test/sum.test.mjs":
    'import assert from "node:assert";\nimport test from "node:test";\nimport { sum } from "../src/sum.mjs";\ntest("adds", () => assert.equal(sum(1, 1), 2));\n',
  "gate.sh": "for file in test/*.mjs; do test ! -f $file || node $file || exit 1; done\n",
};

describe("proofs", () => {
  test("are kept with the commit, so a fresh clone shows them, until a criterion is reworded", async () => {
    const criteria = [{ text: "The file is there", verify: "test -f src/S-1.txt" }, "It names the story"];
    const shop = new Sandbox({ stories: [story("S-1", { acceptanceCriteria: criteria })] });
    await shop.arc(0, "run");
    shop.git("clone", "--quiet", ".", "../clone");
    const { stdout } = await shop.start(["status", "--json"], shop.path("../clone")).done;
    expect(JSON.parse(stdout).stories[0].criteria).toEqual([
      { text: "The file is there", proof: "command", evidence: "test -f src/S-1.txt", tests: [] },
      { text: "It names the story", proof: "judged", evidence: "src/S-1.txt:1 It is there", tests: [] },
    ]);
    shop.write(".arc/aes.json", shop.read(".arc/aes.json").replace("It names the story", "It sings"));
    expect(await proofs(shop)).toEqual(["command", "unverified"]);
  });

  test("one command runs once for one tree", async () => {
    const command = 'echo ran >> "$HOME/runs.txt"';
    const acceptanceCriteria = [{ text: "One", verify: command }, { text: "Two", verify: command }, "Tests pass"];
    const shop = new InProcess({
      config: { gates: { test: command } },
      stories: [story("S-1", { acceptanceCriteria })],
    });
    await shop.run(0);
    // For the baseline, the story and the clean checkout. It was green before, so the judge looks too.
    expect([shop.read("../runs.txt"), shop.calls("judge").length]).toEqual(["ran\nran\nran\n", 1]);
  });

  test("with the judge off, nothing is shown as judged", async () => {
    const shop = new InProcess({ stories: stories(1), config: { verify: { judge: false } } });
    await shop.run(0, { review: false });
    expect(await shop.proofs()).toEqual(["unverified"]);
  });

  test.each([
    ["every criterion proven", ["The start is there"], verdict({ evidence: "src/start.txt:1" }), 0],
    ["a criterion unverified", ["It looks good"], verdict({ met: null }), 1],
    ["no criteria", [], {}, 1],
  ])("already_done with %s", async (_, acceptanceCriteria, judge, code) => {
    const shop = new InProcess({
      config: once,
      stories: [story("S-1", { acceptanceCriteria })],
      script: { implement: [{ idle: true, reply: { status: "already_done" } }], judge: [judge] },
    });
    await shop.run(code);
    expect(shop.landed()).toEqual(code === 0 ? ["S-1"] : []);
  });
});

describe("the judge", () => {
  test("sees the diff and the scope but not the implementer's account, and what it writes is discarded", async () => {
    const shop = new Sandbox({
      stories: [story("S-1", { files: ["lib/**"] })],
      script: { judge: [{ write: { "src/S-1.txt": "BUG\n", "notes.txt": "x" } }] },
    });
    expect((await shop.arc(0, "run")).stdout).toMatch(/outside the story's files:\n +S-1: src\/S-1\.txt/);
    const [{ prompt }] = shop.calls("judge");
    expect(prompt).toMatch(/expected files: src\/S-1\.txt.*\+S-1/s);
    expect(prompt).not.toMatch(/Did S-1|Chose for/);
    expect([shop.read("src/S-1.txt"), shop.has("notes.txt")]).toEqual(["S-1\n", false]);
  });

  test.each([
    ["no reply", { reply: null }],
    ["no verdict for the criterion", verdict({ criterion: 2 })],
    ["a file that is not there", verdict({ evidence: "src/none.txt:1" })],
    ["a line that is not there", verdict({ evidence: "src/S-1.txt:2" })],
    ["the backlog as evidence", verdict({ evidence: ".arc/aes.json:1" })],
  ])("is asked once more after %s, which is never a pass", async (_, turn) => {
    const shop = new InProcess({ config: once, stories: stories(1), script: { judge: [turn] } });
    await shop.run(1);
    expect([shop.calls("judge").length, shop.landed()]).toEqual([2, []]);
  });

  test("may cite a deleted file as it was", async () => {
    const shop = new InProcess({
      stories: stories(1),
      script: {
        implement: [{ write: { "src/start.txt": null } }],
        judge: [verdict({ evidence: "see `src/start.txt:1`" })],
      },
    });
    await shop.run(0, { review: false });
    expect(await shop.proofs()).toEqual(["judged"]);
  });

  test("that cannot observe a criterion holds the story under `unverified: hold`", async () => {
    const shop = new Sandbox({
      stories: stories(1),
      config: { verify: { unverified: "hold" } },
      script: { judge: [verdict({ met: null })] },
    });
    expect((await shop.arc(3, "run")).stdout).toContain("arc approve S-1");
    await shop.arc(0, "approve", "S-1");
    expect([shop.landed(), await proofs(shop), shop.calls().length, shop.calls("judge").length]).toEqual([
      ["S-1"],
      ["unverified"],
      1,
      1,
    ]);
  });
});

describe("a guard's refusal", () => {
  const deletesTest = { write: { "test/sum.test.mjs": null } };

  test("names the file, and `arc approve` lands the work with the waiver shown to the judge", async () => {
    const shop = new Sandbox({
      config: once,
      files: tested,
      stories: stories(1),
      script: { implement: [deletesTest] },
    });
    expect((await shop.arc(1, "run")).stdout).toMatch(/failed: .*test\/sum\.test\.mjs/);
    await shop.arc(0, "approve", "S-1");
    expect([shop.landed(), shop.has("test/sum.test.mjs"), shop.calls().length]).toEqual([["S-1"], false, 1]);
    expect(shop.calls("judge")[0].prompt).toContain("(approved by the user)");
  });

  test("is all that an approval overrides", async () => {
    const shop = new InProcess({
      config: once,
      files: { ...tested, "gate.sh": "! grep -r BUG src" },
      stories: stories(1),
      script: { implement: [{ write: { ...deletesTest.write, "src/x.txt": "BUG" } }] },
    });
    await shop.run(1);
    await shop.arc(1, "approve", "S-1");
    expect((await shop.arc(2, "approve", "S-1")).stderr).toContain("no work that waits");
    expect(shop.landed()).toEqual([]);
  });
});

describe("the red proof", () => {
  const newTest = (source: string) => ({
    write: {
      "src/seven.mjs": "export default 7;\n",
      "test/seven.test.mjs": `import test from "node:test";\n${source}\ntest("is seven", () => { if (n !== 7) throw new Error("no"); });\n`,
    },
  });

  test.each([
    ["require", 'import n from "../src/seven.mjs";', 0, "failed_without_change"],
    ["require", "const n = 7;", 1, undefined],
    ["warn", "const n = 7;", 0, "passed_without_change"],
    ["off", "const n = 7;", 0, undefined],
  ])("under %s, a test with `%s` exits %i", async (redProof, source, code, recorded) => {
    const shop = new InProcess({
      config: { ...once, verify: { redProof } },
      files: tested,
      stories: stories(1),
      script: { implement: [newTest(source)] },
    });
    await shop.run(code, { review: false });
    expect([shop.events("story_passed")[0]?.red_proof, shop.has("src/seven.mjs")]).toEqual([recorded, code === 0]);
  });

  test("does not apply to a story that changes only tests", async () => {
    const write = { "test/more.test.mjs": 'import test from "node:test";\ntest("more", () => {});\n' };
    const shop = new InProcess({
      config: { ...once, verify: { redProof: "require", judge: false } },
      files: tested,
      stories: stories(1),
      script: { implement: [{ idle: true, write }] },
    });
    await shop.run(0, { review: false });
    expect(shop.landed()).toEqual(["S-1"]);
  });
});

describe("a red baseline", () => {
  const files = { "src/old.txt": "BUG\n" };
  const mends = { "src/old.txt": "mended\n" };

  test("stops the run with the choices, and `fix` mends it first", async () => {
    const shop = new Sandbox({
      files,
      stories: stories(1),
      script: { implement: [{ when: { story: "BASE-001" }, write: mends }] },
    });
    expect((await shop.arc(2, "run")).stderr).toMatch(/src\/old\.txt.*--baseline fix.*--baseline defer/s);
    await shop.arc(0, "run", "--baseline", "fix");
    expect(shop.landed()).toEqual(["BASE-001", "S-1"]);
  });

  test("under `fix` writes no gate command that holds a secret into the backlog", async () => {
    const secret = "tok-4f9a8b7c6d5e";
    const shop = new Sandbox({
      env: { SHOP_TOKEN: secret },
      files: { ...files, ".gitignore": ".arc/config.yaml\n" },
      config: { gates: { test: "sh gate.sh", scan: `echo ${secret}; sh gate.sh` } },
      stories: stories(1),
      script: { implement: [{ when: { story: "BASE-001" }, write: mends }] },
    });
    await shop.arc(0, "run", "--baseline", "fix", "--no-review");
    const fix = JSON.parse(shop.read(".arc/aes.json")).userStories.find(({ id }) => id === "BASE-001");
    expect(fix.acceptanceCriteria.map(({ verify }) => verify)).toEqual(["sh gate.sh", undefined]);
    expect(shop.git("log", "--all", "--patch")).not.toContain(secret);
    expect(shop.landed()).toEqual(["BASE-001", "S-1"]);
  });

  test("under `defer` must stay green once it is", async () => {
    const implement = [
      { when: { story: "S-2" }, write: mends },
      { when: { story: "S-3" }, write: files },
    ];
    const shop = new InProcess({ files, config: once, stories: stories(3), script: { implement } });
    await shop.run(1, { baseline: "defer" });
    expect(shop.landed()).toEqual(["S-1", "S-2"]);
  });

  test("under `defer` proves no criterion while it is red, and excuses no `verify`", async () => {
    const [sentence, explicit] = ["Tests pass", { text: "It is green", verify: "sh gate.sh" }];
    const shop = new InProcess({
      files,
      config: once,
      stories: [sentence, explicit, sentence].map((criterion, index) =>
        story(`S-${index + 1}`, { acceptanceCriteria: [criterion] }),
      ),
      script: { implement: [{ when: { story: "S-3" }, write: mends }] },
    });
    await shop.run(1, { baseline: "defer" });
    expect([shop.landed(), await shop.proofs()]).toEqual([
      ["S-1", "S-3"],
      ["unverified", "unverified", "command"],
    ]);
  });

  test("under `defer` must be green at the end", async () => {
    const shop = new InProcess({ files, stories: stories(1) });
    expect((await shop.run(1, { baseline: "defer" })).error).toContain("The gates fail at the end");
    expect([shop.landed(), shop.calls("review")]).toEqual([["S-1"], []]);
  });
});

test("the red proof copes with a file that became a folder, and a folder that became a file", async () => {
  const write = { "src/lib/a.js": "a", "src/docs": "b", "a.test.js": "test('a', () => {});\n" };
  const shop = new InProcess({
    stories: stories(1),
    files: { "src/lib": "lib\n", "src/docs/old": "old\n" },
    script: { implement: [{ before: "rm -r src/lib src/docs", write }] },
  });
  await shop.run(0, { review: false });
  expect([shop.read("src/lib/a.js"), shop.read("src/docs")]).toEqual(["a", "b"]);
  expect(shop.events("story_passed")[0].red_proof).toBe("passed_without_change");
});

test("a proof outlives the folding of its criterion's long words", async () => {
  const acceptanceCriteria = ["🛒".repeat(90), `a${"🛒".repeat(90)}`];
  const shop = new InProcess({ stories: [story("S-1", { acceptanceCriteria })] });
  await shop.run(0, { review: false });
  expect(await shop.proofs()).toEqual(["judged", "judged"]);
});
