import { expect, test } from "vitest";
import { InProcess } from "../../support/in-process.ts";
import { Sandbox, story } from "../../support/sandbox.ts";
import { cases, code, FEE, HALF, testedShop, verdicts } from "../../support/tested-shop.ts";

const repriced = {
  write: { "src/price.mjs": code(3), "test/price.test.mjs": cases({ "adds the fee": FEE.replace("12", "13") }) },
};
const flagsOf = (shop) => shop.events("story_passed")[0].flags;

test("a changed expectation is one further question in the judge's one call, and is on record everywhere", async () => {
  const shop = new Sandbox(testedShop({}, repriced));
  const { stdout } = await shop.arc(0, "run");
  const text = expect.stringMatching(/^test\/price\.test\.mjs: the old test "adds the fee" fails .*13 !== 12/);
  expect(shop.calls("judge").map(({ prompt }) => /^2\. .*"adds the fee" fails/m.test(prompt))).toEqual([true]);
  expect((await shop.json("status")).stories[0].flags).toEqual([{ kind: "old_test_fails", text, confirmed: true }]);
  const report = (await shop.arc(0, "report", "--markdown")).stdout;
  for (const shown of [stdout, shop.git("log", "-1").replace(/\s+/g, " "), report])
    expect(shown).toContain("adds the fee");
});

test("the judge's no to a flag fails the attempt, and the retry is told why", async () => {
  const script = { judge: verdicts({ 1: true, 2: false }) };
  const shop = new InProcess(testedShop({ script, config: { attempts: 2 } }, repriced));
  await shop.run(1);
  expect(shop.calls()[1].prompt).toMatch(/"adds the fee" fails.*does not ask for this: Reason 2/);
});

test.each([
  ["gives no verdict", { script: { judge: verdicts({ 1: true }) } }, 1],
  ["cannot tell", { script: { judge: verdicts({ 1: true, 2: null }) } }, 1],
  ["is off", { config: { verify: { judge: false } } }, 0],
])("when the judge %s, the story lands unconfirmed, and nothing is asked again", async (_, setup, calls) => {
  const shop = new InProcess(testedShop(setup, repriced));
  const { summary } = await shop.run(0);
  expect([flagsOf(shop)[0].confirmed, shop.calls("judge").length]).toEqual([null, calls]);
  expect(summary).toMatch(/Flags that nobody confirmed.*\n.*adds the fee/);
});

test("under `hold` an unconfirmed flag waits, and its approval pays for no second judge", async () => {
  const setup = { script: { judge: verdicts({ 1: true }) }, config: { verify: { unverified: "hold" } } };
  const shop = new Sandbox(testedShop(setup, repriced));
  expect((await shop.arc(3, "run")).stdout).toContain("Nobody confirmed this flag");
  expect((await shop.json("status")).stories[0].flags).toMatchObject([{ confirmed: null }]);
  await shop.arc(0, "approve", "S-1");
  expect([flagsOf(shop), shop.calls("judge").length]).toMatchObject([[{ confirmed: true }], 1]);
});

test("a guard that refuses the same thing twice ends the attempts, and what the user approves is not put to the judge", async () => {
  const files = { "test/other.test.mjs": cases({ "keeps zero": "assert.equal(shop.price(-2), 0);" }) };
  const setup = { files, config: { attempts: 4 }, script: { judge: verdicts({ 1: true, 2: false }) } };
  const shop = new Sandbox(testedShop(setup, { after: "rm -f test/other.test.mjs" }));
  expect((await shop.arc(1, "run")).stdout).toContain("arc approve S-1");
  expect(shop.calls()).toHaveLength(2);
  await shop.arc(0, "approve", "S-1");
  expect(flagsOf(shop)).toMatchObject([{ kind: "test_not_run", confirmed: true }]);
});

test("a test that a story of this run added is missed by a later one, in slots too", async () => {
  const listed =
    'import fs from "node:fs";\nimport test from "node:test";\nfor (const name of fs.readdirSync("kinds")) test(name, () => {});\n';
  const setup = {
    files: { "test/kinds.test.mjs": listed, "kinds/book": "" },
    stories: [story("A"), story("B", { dependsOn: ["A"] })],
  };
  const turns = [
    { when: { story: "A" }, write: { "kinds/pen": "" } },
    { when: { story: "B" }, write: { "kinds/pen": null } },
  ];
  const shop = new InProcess(testedShop(setup, ...turns));
  await shop.run(0, { parallel: 2, review: false });
  expect(shop.events("story_passed").map(({ flags }) => flags.map(({ text }) => text))).toEqual([
    [],
    ['test/kinds.test.mjs: the old test "pen" no longer runs'],
  ]);
});

test("only the changed test file runs again, and `only` says how", async () => {
  const gates = { test: { run: "node --test test/*.test.mjs", only: "env node --test {{files}}" } };
  const files = { "test/other.test.mjs": cases({ "is a number": "assert.ok(shop.price(1));" }) };
  const shop = new InProcess(testedShop({ files, config: { gates } }, repriced));
  await shop.run(0, { review: false });
  const old = shop.events("check_started").filter(({ check }) => check.startsWith("old tests"));
  expect(old.map(({ command }) => command)).toEqual(["env node --test test/price.test.mjs"]);
});

test("the user's own work is flagged too, and their files stay as they were when it is refused", async () => {
  const shop = new Sandbox(testedShop({ script: { judge: verdicts({ 1: true, 2: false }) } }));
  for (const [file, text] of Object.entries(repriced.write)) shop.write(file, text);
  expect((await shop.arc(1, "accept", "S-1")).stderr).toContain('"adds the fee" fails');
  expect(Object.keys(repriced.write).map((file) => shop.read(file))).toEqual(Object.values(repriced.write));
});

const [BUILD, TEST] = ["mkdir -p out && cp src/price.mjs out/", "node --test test/*.test.mjs"];

test.each([{ build: BUILD, test: TEST }, { test: `${BUILD} && ${TEST}` }])(
  "what %j builds is the work's again, after the old code was built for the red proof",
  async (gates) => {
    const write = {
      "src/price.mjs": code(2, HALF),
      "test/half.test.mjs": cases({ halves: "assert.equal(shop.half(4), 2);" }),
    };
    const shop = new InProcess(testedShop({ files: { ".gitignore": "out/\n" }, config: { gates } }, { write }));
    await shop.run(0, { review: false });
    expect([shop.events("story_passed")[0].red_proof, shop.read("out/price.mjs")]).toEqual([
      "failed_without_change",
      code(2, HALF),
    ]);
  },
);

test("a flaky test is named", async () => {
  const once =
    'const fs = await import("node:fs"); const mark = process.env.HOME + "/flaked"; if (!fs.existsSync(mark)) { fs.writeFileSync(mark, ""); assert.fail(); }';
  const shop = new InProcess(
    testedShop({ files: { "test/dice.test.mjs": cases({ rolls: once }) }, config: { gateRetries: 1 } }, {}),
  );
  expect((await shop.run(0, { review: false })).warnings).toContain('test, in "rolls" (test/dice.test.mjs), is flaky');
});

test("what a compiler left of the story's code does not pass the red proof for it", async () => {
  const gates = { build: "mkdir -p out && cp src/*.mjs out/", test: TEST };
  const write = {
    "src/half.mjs": HALF,
    "test/half.test.mjs": cases({ halves: 'assert.ok(await import("../out/half.mjs"));' }),
  };
  const shop = new InProcess(
    testedShop({ files: { ".gitignore": "out/\n" }, config: { gates, verify: { redProof: "require" } } }, { write }),
  );
  await shop.run(0, { review: false });
  expect(shop.read("out/half.mjs")).toBe(HALF);
});

test.each([
  [
    "a test that is added to a file that is known not to load",
    'import "missing";\n',
    `import "missing";\n${cases({ sings: "assert.fail();" })}`,
    "none of its tests ran",
  ],
  [
    "a known failure that is mended by editing the test",
    cases({ sings: "assert.ok(shop.sing);" }),
    cases({ sings: "assert.ok(shop.price);" }),
    "as before the story",
  ],
])("%s is flagged as that", async (_, before, after, words) => {
  const shop = new InProcess(
    testedShop({ files: { "test/red.test.mjs": before } }, { write: { "test/red.test.mjs": after } }),
  );
  await shop.run(0, { baseline: "known", review: false });
  expect(flagsOf(shop).map(({ text }) => text)).toEqual([expect.stringContaining(words)]);
});
