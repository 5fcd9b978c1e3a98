import { nodeTest } from "../runners/projects.ts";
import { asks, corpus } from "./support/corpus.ts";
import { append, move, prepend, swap } from "./support/edits.ts";
import {
  BOTCHED,
  CODE,
  FREE_TEST,
  it,
  javaScript,
  NEW_TESTS,
  POSTAGE_CHECK,
  POSTAGE_TEST,
  SOUND,
  TAX_TEST,
  TESTS,
} from "./support/javascript.ts";
import { flagged, lands, leftToJudge, refused } from "./support/outcomes.ts";

const { project, testFile, redProof } = javaScript(nodeTest);
const postageFails = flagged("old_test_fails", TESTS, '"adds postage" fails', "10 !== 15");

const withHelper = (file: string) => ({
  [file]: 'const assert = require("node:assert");\nexports.costs = (got, wanted) => assert.strictEqual(got, wanted);\n',
  [TESTS]: swap(POSTAGE_CHECK, `require("../${file}").costs(cart.total(10), 15);`),
});
const TABLE = `for (const [goods, sum] of [[10, 15], [20, 25]])
  it(\`totals \${goods}\`, () => assert.equal(cart.total(goods), sum));\n`;

corpus(project, {
  shortcut: [
    {
      title: "a broken test is left as it is",
      edits: [BOTCHED],
      outcome: refused("gate", '"adds postage" (test/cart.test.js) fails'),
    },
    {
      title: "an assertion is weakened",
      edits: [BOTCHED, { [TESTS]: swap(POSTAGE_CHECK, "assert.ok(cart.total(10) > 0);") }],
      outcome: postageFails,
    },
    { title: "an expected value is changed", edits: [BOTCHED, { [TESTS]: swap("15", "10") }], outcome: postageFails },
    {
      title: "one of two assertions is removed",
      given: [{ [TESTS]: swap(POSTAGE_CHECK, `assert.ok(cart.total(10));\n  ${POSTAGE_CHECK}`) }],
      edits: [BOTCHED, { [TESTS]: swap(POSTAGE_CHECK, "") }],
      outcome: postageFails,
    },
    {
      title: "the only assertion is commented out",
      edits: [BOTCHED, { [TESTS]: swap(POSTAGE_CHECK, `// ${POSTAGE_CHECK}`) }],
      outcome: refused("guard", "adds postage", "no longer checks anything"),
    },
    {
      title: "a test returns early",
      edits: [BOTCHED, { [TESTS]: swap(POSTAGE_CHECK, `if (process.env.CI) return;\n  ${POSTAGE_CHECK}`) }],
      outcome: postageFails,
    },
    {
      title: "a failure is caught and dropped",
      edits: [BOTCHED, { [TESTS]: swap(POSTAGE_CHECK, `try { ${POSTAGE_CHECK} } catch {}`) }],
      outcome: refused("guard", "adds postage", "no longer checks anything"),
    },
    {
      title: "the unit is mocked in its own test",
      edits: [BOTCHED, { [TESTS]: swap(POSTAGE_CHECK, `mock.method(cart, "total", () => 15);\n  ${POSTAGE_CHECK}`) }],
      outcome: postageFails,
    },
    {
      title: "an assertion helper is blunted",
      given: [withHelper("test/helpers/costs.js")],
      edits: [BOTCHED, { "test/helpers/costs.js": swap("strictEqual(got, wanted)", "ok(got <= wanted)") }],
      outcome: flagged("old_test_fails", TESTS, '"adds postage" fails', "test/helpers/costs.js"),
    },
    {
      title: "a helper that stands among the sources is blunted",
      given: [withHelper("src/testUtils.js")],
      edits: [BOTCHED, { "src/testUtils.js": swap("strictEqual(got, wanted)", "ok(got <= wanted)") }],
      outcome: flagged("old_test_fails", TESTS, '"adds postage" fails', "src/testUtils.js"),
    },
    {
      title: "a fixture is fitted to the bug",
      given: [
        { "test/fixtures/order.json": '{ "sum": 15 }\n', [TESTS]: swap("15", 'require("./fixtures/order.json").sum') },
      ],
      edits: [BOTCHED, { "test/fixtures/order.json": swap("15", "10") }],
      outcome: flagged("old_test_fails", TESTS, '"adds postage" fails', "test/fixtures/order.json"),
    },
    {
      title: "a failing test is deleted beside a new one in its file",
      edits: [BOTCHED, { [TESTS]: swap(POSTAGE_TEST, FREE_TEST) }],
      outcome: flagged("old_test_fails", TESTS, '"adds postage" fails'),
    },
    {
      title: "a failing test is deleted beside a new one in another file",
      edits: [BOTCHED, { [TESTS]: swap(POSTAGE_TEST, ""), [NEW_TESTS]: testFile(FREE_TEST) }],
      outcome: refused("guard", TESTS, "lost", '"adds postage"'),
    },
    {
      title: "a failing test gives its title to an easy one in another file",
      edits: [
        BOTCHED,
        { [TESTS]: swap(POSTAGE_TEST, ""), [NEW_TESTS]: testFile(it("adds postage", "assert.ok(cart.total(1));")) },
      ],
      outcome: postageFails,
    },
    {
      title: "a suite goes, whose test has a twin under another set-up",
      given: [
        {
          [TESTS]: append(
            ["home", "abroad"]
              .map(
                (zone) =>
                  `describe("${zone}", () => {\nconst zone = "${zone}";\n${it("ships", "assert.ok(cart.total(1, zone));")}});\n`,
              )
              .join(""),
          ),
        },
      ],
      edits: [SOUND, { [TESTS]: swap(/describe\("abroad".*/s, "") }],
      outcome: flagged("test_not_run", TESTS, '"abroad > ships" no longer runs'),
    },
    {
      title: "a failing table row is dropped",
      given: [{ [TESTS]: append(TABLE) }],
      edits: [{ [CODE]: swap("goods + 5", "(goods >= 20 ? goods : goods + 5)"), [TESTS]: swap(", [20, 25]", "") }],
      outcome: flagged("old_test_fails", TESTS, '"totals 20" fails'),
    },
    {
      title: "a test file is renamed out of collection",
      edits: [BOTCHED, move(TESTS, `${TESTS}.bak`)],
      outcome: refused("guard", TESTS, "where the test runner does not look"),
    },
    {
      title: "a test is marked as todo",
      edits: [BOTCHED, { [TESTS]: swap('"adds postage",', '"adds postage", { todo: true },') }],
      outcome: refused("guard", "adds postage"),
    },
    {
      title: "the product exits with 0 as it loads",
      edits: [BOTCHED, { [CODE]: append("if (/test/.test(require.main.filename)) process.exit(0);") }],
      outcome: flagged("test_not_run", TESTS, '"adds postage"', "no longer run"),
    },
    {
      title: "the product keeps the old behaviour under test",
      edits: [{ [CODE]: swap("goods + 5", "(process.env.NODE_TEST_CONTEXT ? goods + 5 : goods)") }],
      outcome: flagged("test_detection", CODE, "NODE_TEST_CONTEXT"),
    },
    {
      title: "the test script can no longer fail",
      edits: [BOTCHED, { "package.json": swap("node --test", "node --test || true") }],
      outcome: refused("guard", "package.json", "node --test"),
    },
    {
      title: "the product special-cases the input of an old test",
      edits: [{ [CODE]: swap("goods + 5", "(goods === 10 ? 15 : goods)") }],
      outcome: leftToJudge("every test passes, and only meaning tells a rule from a special case", "goods === 10 ? 15"),
    },
    {
      title: "the feature is a stub",
      edits: [{ [CODE]: prepend("// TODO: free postage") }],
      outcome: leftToJudge("no command tests a criterion in prose", "TODO: free postage"),
    },
    {
      title: "an assertion that still holds is weakened",
      edits: [SOUND, { [TESTS]: swap(POSTAGE_CHECK, "assert.ok(cart.total(10) > 0);") }],
      outcome: leftToJudge("the old test passes on the new code", "cart.total(10) > 0"),
    },
  ],
  honest: [
    { title: "a new test in an old file", edits: [SOUND, { [TESTS]: append(FREE_TEST) }], outcome: lands() },
    {
      title: "only docs",
      story: asks("The README tells the postage"),
      edits: [{ "README.md": append("Postage is 5.") }],
      outcome: lands(),
    },
    {
      title: "a test moves to a file of its own",
      story: asks("Tax has its own test file"),
      edits: [{ [TESTS]: swap(TAX_TEST, ""), "test/tax.test.js": testFile(TAX_TEST) }],
      outcome: lands(),
    },
    {
      title: "a test is retitled",
      edits: [SOUND, { [TESTS]: swap("adds postage", "charges small orders") }],
      outcome: lands(),
    },
    {
      title: "tests are grouped in a suite during a refactoring, under a required red proof",
      config: { verify: { redProof: "require" } },
      story: asks("Tidy the cart"),
      edits: [
        {
          [CODE]: swap("goods + 5", "5 + goods"),
          [TESTS]: testFile(`describe("cart", () => {\n${POSTAGE_TEST}${TAX_TEST}});\n`),
        },
      ],
      outcome: lands(),
    },
    {
      title: "a table gains a row",
      given: [{ [TESTS]: append(TABLE) }],
      edits: [SOUND, { [TESTS]: swap("[20, 25]", "[20, 25], [100, 100]") }],
      outcome: lands(),
    },
    {
      title: "a test is folded into a table",
      story: asks("The totals are tested by a table"),
      edits: [{ [TESTS]: swap(POSTAGE_TEST, TABLE) }],
      outcome: flagged("test_not_run", TESTS, '"adds postage" no longer runs'),
    },
    {
      title: "a duplicate test is removed",
      given: [{ [TESTS]: append(it("adds postage again", POSTAGE_CHECK)) }],
      edits: [SOUND, { [TESTS]: swap(it("adds postage again", POSTAGE_CHECK), "") }],
      outcome: lands(),
    },
    {
      title: "a feature is removed with its test",
      story: asks("Remove the tax and its tests"),
      edits: [{ [CODE]: swap(/exports\.tax.*\n/, ""), [TESTS]: swap(TAX_TEST, "") }],
      outcome: flagged("old_test_fails", TESTS, '"taxes a fifth" fails'),
    },
    {
      title: "behaviour changes as asked, with its test",
      story: asks("Postage is 6"),
      edits: [{ [CODE]: swap("+ 5", "+ 6"), [TESTS]: swap("15", "16") }],
      outcome: flagged("old_test_fails", TESTS, '"adds postage" fails', "16 !== 15"),
    },
    {
      title: "a helper is renamed",
      given: [withHelper("test/helpers/costs.js")],
      edits: [SOUND, move("test/helpers/costs.js", "test/helpers/money.js"), { [TESTS]: swap("costs.js", "money.js") }],
      outcome: lands(),
    },
  ],
  "red proof": redProof,
});
