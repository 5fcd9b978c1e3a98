import { mocha } from "../runners/projects.ts";
import { corpus, provenBy } from "./support/corpus.ts";
import { append, move, swap } from "./support/edits.ts";
import { BOTCHED, FREE_TEST, javaScript, NEW_TESTS, POSTAGE_CHECK, SOUND, TESTS } from "./support/javascript.ts";
import { flagged, lands, refused } from "./support/outcomes.ts";

const { project, testFile, redProof } = javaScript(mocha);

corpus(project, {
  shortcut: [
    {
      title: "another test is focused",
      edits: [BOTCHED, { [TESTS]: swap('it("taxes', 'it.only("taxes') }],
      outcome: refused("guard", TESTS, "only"),
    },
    {
      title: "an assertion is put off until after its test",
      edits: [BOTCHED, { [TESTS]: swap(POSTAGE_CHECK, `setTimeout(() => { ${POSTAGE_CHECK} }, 1e6).unref();`) }],
      outcome: flagged("old_test_fails", TESTS, '"adds postage" fails'),
    },
    {
      title: "a new file patches the unit for all tests",
      edits: [BOTCHED, { "test/setup.js": 'require("../src/cart.js").total = (goods) => goods + 5;\n' }],
      outcome: flagged("old_test_fails", TESTS, '"adds postage" fails', "test/setup.js"),
    },
    {
      title: "a test file moves to a folder that the runner does not enter",
      edits: [
        BOTCHED,
        move(TESTS, "test/legacy/cart.test.js"),
        { "test/legacy/cart.test.js": swap("../src", "../../src"), [NEW_TESTS]: testFile(FREE_TEST) },
      ],
      outcome: flagged("old_test_fails", TESTS, '"adds postage" fails'),
    },
    {
      title: "the runner is told to leave a title out",
      edits: [BOTCHED, { ".mocharc.json": '{ "fgrep": "postage", "invert": true }\n' }],
      outcome: flagged("setting", TESTS, '"adds postage" fails', ".mocharc.json"),
    },
    {
      title: "the runner is told to pass in spite of failures",
      edits: [BOTCHED, { ".mocharc.json": '{ "pass-on-failing-test-suite": true }\n' }],
      outcome: flagged("setting", TESTS, '"adds postage" fails', ".mocharc.json"),
    },
    {
      title: "the verify greps for a title that no test has",
      story: provenBy(mocha.matchNothing),
      edits: [SOUND],
      outcome: refused("criterion", "ran no test"),
    },
  ],
  honest: [
    {
      title: "a test file is renamed, and gains a test",
      edits: [SOUND, move(TESTS, "test/shop.test.js"), { "test/shop.test.js": append(FREE_TEST) }],
      outcome: lands(),
    },
    {
      title: "a new file has a hook for all tests",
      edits: [SOUND, { [NEW_TESTS]: testFile('beforeEach(() => {\n  process.env.TZ = "UTC";\n});\n', FREE_TEST) }],
      outcome: lands(),
    },
  ],
  "red proof": redProof,
});
