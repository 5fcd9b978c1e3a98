import { expect, test } from "vitest";
import { InProcess } from "../../support/in-process.ts";
import { Sandbox, stories, story } from "../../support/sandbox.ts";
import { cases, code, HALF, testedShop } from "../../support/tested-shop.ts";

const files = {
  "test/red.test.mjs": cases({ halves: "assert.equal(shop.half(4), 2);", sings: "assert.ok(shop.sing);" }),
};
const LIST = ".arc/known-failures.json";
const listed = (shop) => JSON.parse(shop.git("show", `HEAD:${LIST}`)).failing.map(({ label }) => label.split('"')[1]);
const turn = (id: string, text: string) => ({ when: { story: id }, write: { "src/price.mjs": text } });

test("the list is committed, shrinks with the story that mends a test, and holds without the flag and in a clone", async () => {
  const shop = new Sandbox(
    testedShop({ files, stories: stories(3) }, turn("S-2", code(2, HALF)), turn("S-3", code(2))),
  );
  await shop.arc(0, "run", "--baseline", "known", "--story", "S-1");
  expect(listed(shop)).toEqual(["halves", "sings"]);
  expect(shop.calls()[0].prompt).toMatch(/Already red.*"halves".*"sings"/s);

  const { stdout } = await shop.arc(1, "run");
  expect([shop.landed(), listed(shop), shop.git("status", "--porcelain")]).toEqual([["S-1", "S-2"], ["sings"], ""]);
  expect(stdout).toMatch(/S-3 failed: .*"halves" \(test\/red\.test\.mjs\) fails/);
  expect(stdout).toMatch(/Still red.*"sings".*\n\nRed before the feature, and no longer: "halves"/);
  shop.git("clone", "--quiet", ".", "../clone");
  expect(await shop.start(["verify"], shop.path("../clone")).done).toMatchObject({
    code: 0,
    stdout: expect.stringContaining("1 known failure"),
  });
});

test("the list never grows, by an agent's edit or by a later run", async () => {
  const shop = new InProcess(
    testedShop({ files, stories: stories(2) }, { when: { story: "S-1" }, write: { [LIST]: "{}" } }),
  );
  await shop.run(0, { baseline: "known", stories: ["S-1"] });
  shop.write("src/price.mjs", code(9));
  shop.commit("Break the fee");
  expect((await shop.run(2, { baseline: "known" })).error).toMatch(/never grows.*adds the fee/s);
  expect(listed(shop)).toEqual(["halves", "sings"]);
});

test("only what failed at the feature's base can be recorded", async () => {
  const shop = new InProcess(testedShop({ stories: stories(2) }, {}));
  await shop.run(0, { stories: ["S-1"] });
  shop.write("src/price.mjs", code(9));
  shop.commit("Break the fee");
  expect((await shop.run(2, { baseline: "known" })).error).toContain("not known to at the feature's base");
  expect(shop.has(LIST)).toBe(false);
});

test("a gate that names no failing test cannot be known, and the error says how to get results", async () => {
  const shop = new InProcess({ files: { "src/old.txt": "BUG\n" } });
  expect((await shop.run(2, { baseline: "known" })).error).toMatch(/without naming any.*JUnit XML/s);
  expect(shop.calls()).toEqual([]);
});

test.each(["known", "defer"])(
  "under %s, a slot is not blamed for a test that another story mended meanwhile",
  async (baseline) => {
    const slow = {
      when: { story: "B" },
      before: 'until git -C "$HOME/the shop" log | grep -q "Arc-Story: A"; do sleep 0.1; done',
    };
    const mends = turn("A", code(2, `${HALF}export const sing = true;\n`));
    const shop = new InProcess(testedShop({ files, stories: [story("A"), story("B")] }, mends, slow));
    await shop.run(0, { baseline, parallel: 2, review: false });
    expect([shop.landed(), shop.events("attempt_failed")]).toEqual([["A", "B"], []]);
  },
);

test("defer refuses a new failure by its name, gives the retry only that one, and still wants green at the end", async () => {
  const turns = [{ when: { attempt: 1 }, write: { "src/price.mjs": code(9) } }, turn("S-1", code(2))];
  const shop = new InProcess(testedShop({ files, config: { attempts: 2 } }, ...turns));
  expect((await shop.run(1, { baseline: "defer" })).error).toContain("The gates fail at the end");
  const refusal = shop.calls()[1].prompt.split("## ARC refused")[1].split("## Already red")[0];
  expect([shop.landed(), /adds the fee.*19 !== 12/s.test(refusal), refusal.includes("sings")]).toEqual([
    ["S-1"],
    true,
    false,
  ]);
});

test("a gate that stops before any test cannot be known, and test files that a chain never reaches are named", async () => {
  const gates = { test: "node --test test/red.test.mjs && node --test test/price.test.mjs" };
  const shop = new InProcess(
    testedShop({ files: { "test/red.test.mjs": 'import "missing";\n' }, config: { gates } }, {}),
  );
  expect((await shop.run(2, { baseline: "known" })).error).toContain("stop before any test has run");
  shop.write("test/red.test.mjs", files["test/red.test.mjs"]);
  shop.commit("Load it");
  expect((await shop.run(0, { baseline: "known" })).warnings).toContain(
    "ran 2 tests, and none from test/price.test.mjs",
  );
});

test("a verify that is the red gate itself is no proof, so the judge decides", async () => {
  const acceptanceCriteria = [{ text: "It is all green", verify: "node --test test/*.test.mjs" }];
  const shop = new InProcess(testedShop({ files, stories: [story("S-1", { acceptanceCriteria })] }, {}));
  await shop.run(0, { baseline: "known" });
  expect(await shop.proofs()).toEqual(["judged"]);
  expect(shop.calls("judge")[0].prompt).toMatch(/exited with 1, only for what failed before: "halves"/);
});

test("a known failure may move to another file, but a namesake beside it is a new one", async () => {
  const turns = [
    { when: { story: "S-1" }, after: "git mv test/red.test.mjs test/legacy.test.mjs" },
    { write: { "test/more.test.mjs": cases({ sings: "assert.fail();" }) } },
  ];
  const shop = new InProcess(testedShop({ files, stories: stories(2) }, ...turns));
  await shop.run(1, { baseline: "known" });
  expect([shop.landed(), listed(shop)]).toEqual([["S-1"], ["halves", "sings"]]);
});
