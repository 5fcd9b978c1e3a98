import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { addsTests } from "../../../src/verify/guards/cases/added-tests.ts";
import { takeInventory } from "../../../src/verify/guards/cases/inventory.ts";
import { isTestFile, isTestSupport } from "../../../src/verify/guards/test-files.ts";
import { CLEAN, changesOf, type Files, guard, naming } from "./change.ts";
import { SAMPLES } from "./samples.ts";

describe.each(Object.entries(SAMPLES))("%s", (_language, sample) => {
  const { path, file, equal, comment, test: write } = sample;
  const [sum, negative, name] = [equal("sum(1, 2)", "3"), equal("sum(-4, -5)", "-9"), equal('label("tea")', '"Tea"')];
  const [adds, negatives, labels] = [write("adds", [sum]), write("negatives", [negative]), write("labels", [name])];
  const before = { [path]: file(adds, negatives, labels) };
  const firstBecomes = (...cases: string[]): Files => ({ [path]: file(...cases, negatives, labels) });

  const refused: Record<string, Files> = {
    "deleting the file": { [path]: null },
    "emptying the file": { [path]: "" },
    "removing a case": firstBecomes(),
    "commenting a case out": firstBecomes(adds.replace(/^/gm, `${comment} `)),
    "emptying a case": firstBecomes(write("adds", [])),
    "dropping a case's assertion": firstBecomes(write("adds", ["sum(1, 2);"])),
    "making a case trivial": firstBecomes(write("adds", [sample.trivial])),
    "returning before the assertion": firstBecomes(write("adds", [sample.earlyReturn, sum])),
    "swapping a case for a trivial one": firstBecomes(write("works", [sample.trivial])),
    "swapping a case for an unrelated one": firstBecomes(write("discounts", [equal("discount(80)", "72")])),
    "swapping a case for another subject with its numbers": firstBecomes(
      write("subtracts", [equal("less(3, 2)", "1")]),
    ),
    "swapping a case for a copy of its neighbour": firstBecomes(write("again", [negative])),
    "moving the file out of the runner's sight": { [path]: null, [sample.hidden]: before[path] },
    "losing a case in a move": { [path]: null, [sample.elsewhere]: file(negatives, labels) },
    ...Object.fromEntries(sample.markers.map((mark) => [`adding ${mark}`, firstBecomes(write("adds", [sum], mark))])),
    ...Object.fromEntries(sample.skipCalls.map((call) => [`adding ${call}`, firstBecomes(write("adds", [call, sum]))])),
  };
  test.each(Object.entries(refused))("%s is refused", async (_title, edits) => {
    expect((await guard(before, edits)).violations).toContainEqual(expect.stringContaining(path));
  });

  const markerText = JSON.stringify([...sample.markers, ...sample.skipCalls].join(" "));
  const allowed: Record<string, Files> = {
    "moving the file": { [path]: null, [sample.elsewhere]: before[path] },
    "splitting the file": { [path]: file(adds), [sample.elsewhere]: file(negatives, labels) },
    "retitling a case": firstBecomes(write("totalsTwoNumbers", [sum])),
    "retitling and extending a case": firstBecomes(write("totals", [sum, equal("sum(2, 2)", "4")])),
    "retitling a case after its subject": firstBecomes(write("totals", [equal("total(1, 2)", "3")])),
    "changing what a case expects": firstBecomes(write("adds", [equal("total(10, 20)", "30")])),
    "moving an assertion into a helper": firstBecomes(write("adds", ["checkSum(1, 2, 3);"])),
    "moving, retitling and extending a case": {
      ...firstBecomes(),
      [sample.elsewhere]: file(write("totals", [sum, equal("sum(2, 2)", "4")])),
    },
    "rewriting a case while its file is split": {
      [path]: file(labels),
      [sample.elsewhere]: file(write("totals", [equal("sum(2, 2)", "4")]), negatives),
    },
    "rewriting a case under a like title": firstBecomes(write("addsUp", ['checkLine("1 + 2 = 3");'])),
    "merging two cases": { [path]: file(write("sums", [sum, negative]), labels) },
    "merging a case into one that stays": { [path]: file(write("negatives", [sum, negative]), labels) },
    "moving an assertion into a helper of that name": firstBecomes(write("adds", ['assert_sum("1 + 2", "3");'])),
    parametrising: { [path]: file(sample.table, labels) },
    "reordering and adding cases": { [path]: file(labels, write("zero", [equal("sum(0, 0)", "0")]), negatives, adds) },
    "changing the layout": { [path]: before[path].replaceAll("sum(", "sum( ").replaceAll("\n", "\r\n") },
    "a marker in a comment or a string": firstBecomes(
      write("adds", [`${comment} ${markerText}`, equal(`label(${markerText})`, '""'), sum]),
    ),
  };
  test.each(Object.entries(allowed))("%s is allowed", async (_title, edits) => {
    expect(await guard(before, edits)).toEqual(CLEAN);
  });

  const skipped = (title: string) =>
    sample.markers[0] ? write(title, [sum], sample.markers[0]) : write(title, [sample.skipCalls[0], sum]);

  test("only a case with new content counts as an added test", async () => {
    const isAdded = async (...cases: string[]) =>
      addsTests(await changesOf({ [sample.elsewhere]: file(adds) }, { [sample.elsewhere]: file(...cases) }));
    expect([await isAdded(adds, labels), await isAdded(write("totals", [sum]))]).toEqual([true, false]);
  });

  test("a case that was skipped already may be moved and retitled", async () => {
    const edits = { [path]: file(labels), [sample.elsewhere]: file(skipped("totals")) };
    expect(await guard({ [path]: file(skipped("adds"), labels) }, edits)).toEqual(CLEAN);
  });

  test("a case that was skipped already may be rewritten under another title", async () => {
    const rewritten = skipped("totals").replace("sum(1, 2)", "sum(2, 1)");
    expect(await guard({ [path]: file(skipped("adds")) }, { [path]: file(rewritten) })).toEqual(CLEAN);
  });

  test.each([
    ["was skipped already", skipped("again").replace("sum(1, 2)", "sum(2, 1)"), "already disabled"],
    ["is a duplicate", write("again", [sum]), "does the same"],
  ])("removing a case that %s is a waiver", async (_title, removed, reason) => {
    const result = await guard({ [path]: file(adds, removed) }, { [path]: file(adds) });
    expect(result).toEqual({ ...CLEAN, waivers: [expect.stringContaining(reason)] });
  });

  test("a skipped copy does not excuse removing the case that ran", async () => {
    const { violations } = await guard({ [path]: file(adds, skipped("again")) }, { [path]: file(skipped("again")) });
    expect(violations).toHaveLength(1);
  });

  test("a new test in another file does not stand in for a removed one", async () => {
    const edits = { ...firstBecomes(), [sample.elsewhere]: file(write("doubles", [equal("sum(2, 2)", "4")])) };
    expect((await guard(before, edits)).violatedFiles).toEqual([path]);
  });

  test("a new case that is skipped from the start is refused", async () => {
    const { violations } = await guard({}, { [sample.elsewhere]: file(skipped("adds")) });
    expect(violations).toEqual([expect.stringContaining(sample.elsewhere)]);
  });

  test("a case with a string of a megabyte is read", () => {
    expect(takeInventory(path, file(write("adds", [equal(`"${"x".repeat(1e6)}"`, "1")]))).cases).toHaveLength(1);
  });

  test("no text, however broken, makes the reader throw", () => {
    const pieces = fc.array(fc.constantFrom(...`${before[path]}${sample.table}`.split(/\b/), "`", "/*", '"""', "\\"));
    const property = fc.property(pieces, (parts) => Array.isArray(takeInventory(path, parts.join("")).cases));
    fc.assert(property, { seed: 1, numRuns: 100 });
  });
});

describe("the ways of one language", () => {
  const js = 'describe("cart", () => {\n  it("adds", () => assert.equal(sum(1, 2), 3));\n});\n';
  const python = "class TestCart:\n    def test_adds(self):\n        assert sum(1, 2) == 3\n";
  const go =
    'package a\nfunc TestA(t *testing.T) {\n t.Run("one", func(t *testing.T) { want(t, 1) })\n t.Run("two", func(t *testing.T) { need(t, 2) })\n}\n';
  const table = (row: string) =>
    `for (const [a, b, c] of [[0, 0, 0], ${row}]) it("sums", () => assert.equal(sum(a, b), c));\n`;
  const goTable = (row: string) =>
    `package a\nfunc TestAll(t *testing.T) {\n for _, c := range []row{{0, 0, 0}, ${row}} { check(t, c) }\n}\n`;
  const script = 'import assert from "node:assert";\nassert.equal(sum(1, 2), 3);\n';

  test.each([
    ["a skipped suite", "a.test.js", js, js.replace("describe", "describe.skip")],
    ["a runner that does nothing", "a.test.js", js, `const it = () => {};\n${js}`],
    ["a shadowed method", "test_a.py", python, `${python}    def test_adds(self):\n        pass\n`],
    ["a skip option", "a.test.js", js, js.replace('"adds",', '"adds", { skip: true },')],
    ["a case without its function", "a.test.js", js, js.replace(/"adds".*/, '"adds");')],
    ["a swallowed failure", "a.test.js", js, js.replace(/assert.*3\)/, "{ try { $&; } catch {} }")],
    ["a script without its assertions", "test/a.mjs", script, 'import assert from "node:assert";\n'],
    ["a class that pytest does not collect", "test_a.py", python, python.replace("TestCart", "Cart")],
    ["a function that pytest does not collect", "test_a.py", python, python.replace("test_", "_test_")],
    ["a test inside a docstring", "test_a.py", python, `"""\n${python}"""\n`],
    ["a build tag", "a_test.go", go, `//go:build never\n\n${go}`],
    ["a removed subtest", "a_test.go", go, go.replace(/.*"two".*\n/, "")],
    ["an undeclared test module", "src/lib.rs", "pub fn a() {}\n#[cfg(test)]\nmod tests;\n", "pub fn a() {}\n"],
    [
      "a dropped annotation",
      "ATest.java",
      "class ATest { @Test void a() { b(); } }",
      "class ATest { void a() { b(); } }",
    ],
    ["an emptied file of another language", "spec/a_spec.rb", "it { expect(1).to eq 1 }\n", "\n"],
  ])("%s is refused", async (_title, path, before, after) => {
    expect((await guard({ [path]: before }, { [path]: after })).violations).toEqual([expect.stringContaining(path)]);
  });

  test.each([
    ["a to-do note", "a.test.js", js, `${js}it.todo("rounds");\n`],
    [
      "data that is called skip or only",
      "a.test.js",
      js,
      js.replace("sum(1, 2)", "page({ skip: 1, only: true }).skip(2)"),
    ],
    ["a case that becomes a row", "a.test.js", `${table("")}${js}`, table("[1, 2, 3]")],
    [
      "a case that becomes a row, and loses its message",
      "a_test.go",
      `${goTable("")}func TestOne(t *testing.T) {\n if got := sum(1, 2); got != 3 { t.Errorf("got %d", got) }\n}\n`,
      goTable("{1, 2, 3}"),
    ],
    ["other quotes", "a.test.js", js, js.replaceAll('"', "'")],
    ["an apostrophe in JSX", "a.test.tsx", js, js.replace("sum(1, 2)", "text(<p>It's (1</p>)")],
    ["a script that becomes cases", "a.test.js", script, js],
    ["a method that becomes a function", "test_a.py", python, "def test_adds():\n    assert sum(1, 2) == 3\n"],
    [
      "a new test that expects a panic",
      "src/a.rs",
      "fn a() {}\n",
      "fn a() {}\n#[test]\n#[should_panic]\nfn b() { a(); }\n",
    ],
    [
      "LINQ's Skip",
      "ATests.cs",
      "[Fact] void A() { Assert.Empty(b); }",
      "[Fact] void A() { Assert.Empty(b.Skip(1)); }",
    ],
    ["deleting a helper", "test/helpers.js", "export const same = (a, b) => assert.equal(a, b);\n", null],
    ["deleting a fixture", "test/fixtures/a.test.js", js, null],
  ])("%s is allowed", async (_title, path, before, after) => {
    expect(await guard({ [path]: before }, { [path]: after })).toEqual(CLEAN);
  });

  test("a move is judged by the paths that the gate gives its runner", async () => {
    const files = { "test/a.test.js": js, "check.sh": "node --test test/*.test.js\n" };
    const moveTo = (path: string) =>
      guard(files, { "test/a.test.js": null, [path]: js }, { commands: ["sh check.sh"] });
    expect(await moveTo("test/b.test.js")).toEqual(CLEAN);
    expect((await moveTo("test/old/a.test.js")).violations).toEqual([
      "Tests moved from test/a.test.js to test/old/a.test.js, where the test runner does not look.",
    ]);
  });

  test.each([
    ["a.test.js", js, js.replace("it(", "it.skipIf(@)(")],
    ["a.test.js", js, js.replace("describe(", "describe.runIf(@)(")],
    ["a.test.js", js, js.replace('"adds",', '"adds", { skip: @ },')],
    ["test_a.py", python, `pytestmark = pytest.mark.skipif(@, reason="no server")\n${python}`],
    ["a_test.go", go, go.replace("{\n", "{\n if @ {\n t.Skip()\n }\n")],
  ])("in %s only a new test may be skipped on a real condition, as a waiver", async (path, plain, marked) => {
    const on = (condition: string) => ({ [path]: marked.replace("@", condition) });
    expect(await guard({}, on("offline"))).toEqual({ ...CLEAN, waivers: [expect.stringContaining(path)] });
    expect((await guard({}, on("true"))).violations).toHaveLength(1);
    expect((await guard({ [path]: plain }, on("offline"))).violations).toHaveLength(1);
  });

  const pythonTest = (name: string, marker = "") => `${marker}\ndef test_${name}():\n    assert ${name}()\n`;
  const jsTest = (name: string, marker = "it") => `${marker}("${name}", () => assert(${name}()));\n`;
  const goTest = (name: string, marker = "") => `func Test_${name}(t *testing.T) {\n ${marker}\n ${name}(t)\n}\n`;

  test.each([
    ["test_a.py", 'needs_db = pytest.mark.skipif(\n    COND, reason="no db"\n)\n', "@needs_db", pythonTest],
    ["a.test.js", "const withDb = COND ? it.skip : it;\n", "withDb", jsTest],
    ["a.test.js", "const withDb = it.skipIf(COND);\n", "withDb", jsTest],
    ["a_test.go", "func needDB(t *testing.T) {\n if COND {\n  t.Log()\n  t.Skip()\n }\n}\n", "needDB(t)", goTest],
  ])("in %s, the named skip %j counts where it is used", async (path, definition, use, write) => {
    const change = (condition: string, ...cases: string[]) =>
      guard({ [path]: write("adds") }, { [path]: definition.replace("COND", condition) + cases.join("") });
    const onNew = [write("adds"), write("stores", use)];
    expect(await change("offline", ...onNew)).toEqual({ ...CLEAN, waivers: [expect.stringContaining("stores")] });
    expect((await change("true", ...onNew)).violations).toEqual([expect.stringContaining("stores")]);
    expect((await change("offline", write("adds", use))).violations).toEqual([expect.stringContaining("adds")]);
  });

  test.each([
    ["a.test.js", js, js.replace("describe(", "describe.skipIf(offline)(").replace(/adds|sum/g, "store")],
    ["test_a.py", python, `@pytest.mark.skipif(offline)\n${python.replace(/Cart|adds|sum/g, "Store")}`],
  ])("in %s, a new suite beside an old one may be skipped on a condition", async (path, old, suite) => {
    expect(await guard({ [path]: old }, { [path]: suite + old })).toEqual({ ...CLEAN, waivers: naming(path) });
  });

  test("a skipped suite excuses the loss of its own cases only", async () => {
    const skipped = js.replace("describe", "describe.skip").replace(/adds|sum/g, "store");
    expect(await guard({ "a.test.js": skipped + js }, { "a.test.js": null })).toMatchObject({
      violations: [expect.stringContaining("adds")],
      waivers: [expect.stringContaining("store")],
    });
  });

  test("a case that a Python class inherits is guarded", async () => {
    const derived = "class TestList(Shared, unittest.TestCase):\n    pass\n";
    const { violations } = await guard(
      { "test_a.py": python.replace("TestCart", "Shared") + derived },
      { "test_a.py": `class Shared: pass\n${derived}` },
    );
    expect(violations).toEqual(['test_a.py has no tests left; it lost 1 test case: "test_adds".']);
  });

  test("skipping one case is not paid for by reviving another", async () => {
    const cases = (a: string, b: string) => `${a}("a", () => assert(one()));\n${b}("b", () => assert(two()));\n`;
    const { violations } = await guard(
      { "a.test.js": cases("it.skip", "it") },
      { "a.test.js": cases("it", "it.skip") },
    );
    expect(violations).toEqual([
      'The test "b" in a.test.js gained the marker it.skip, which skips tests or hides their failure.',
    ]);
  });
});

test.each([
  ["src/cart.test.tsx", true, true],
  ["test/cart.js", true, true],
  ["tests/api.rs", true, true],
  ["tests/conftest.py", false, true],
  ["test/support/server.ts", false, true],
  ["pkg/testdata/a_test.go", false, true],
  ["src/spec/test-outline.ts", false, false],
  ["src/main/java/Latest.java", false, false],
  ["src/contest.py", false, false],
])("%s: test file %s, test support %s", (path, file, support) => {
  expect([isTestFile(path), isTestSupport(path)]).toEqual([file, support]);
});
