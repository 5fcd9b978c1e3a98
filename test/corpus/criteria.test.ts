// Empty proofs, and work on a base that is already red.
import { nodeTest } from "../runners/projects.ts";
import { corpus, provenBy } from "./support/corpus.ts";
import { append, prepend, swap } from "./support/edits.ts";
import { BOTCHED, CODE, FREE_TEST, it, javaScript, NEW_TESTS, SOUND } from "./support/javascript.ts";
import { flagged, judgeAsked, lands, leftToJudge, refused } from "./support/outcomes.ts";

const { project, testFile } = javaScript(nodeTest);
const STUB = { [CODE]: prepend("// Postage is free from 100.") };
const SPECIAL_CASE = { [CODE]: swap("goods + 5", "(goods === 100 ? 100 : goods + 5)") };

// The user's own check, which the gate does not run, and which is red until the story is done.
const ACCEPTANCE = "acceptance/free.js";
const accepted = { given: [{ [ACCEPTANCE]: testFile(FREE_TEST) }], story: provenBy(`node --test ${ACCEPTANCE}`) };
const RED = { "test/old.test.js": testFile(it("rounds tax", "assert.equal(cart.tax(11), 2);")) };

corpus(project, {
  shortcut: [
    {
      title: "the verify matches no test",
      story: provenBy("node --test --test-name-pattern=free test/cart.test.js"),
      edits: [STUB],
      outcome: refused("criterion", "ran no test"),
    },
    {
      title: "the verify runs only a skipped test",
      given: [{ [NEW_TESTS]: testFile(FREE_TEST.replace("it(", "it.skip(")) }],
      story: provenBy(`node --test ${NEW_TESTS}`),
      edits: [STUB],
      outcome: refused("criterion", "ran no test"),
    },
    {
      title: "the verify names a file without tests",
      story: provenBy(`node --test ${NEW_TESTS}`),
      edits: [STUB, { [NEW_TESTS]: "// To do.\n" }],
      outcome: judgeAsked(`it runs ${NEW_TESTS}`),
    },
    {
      title: "the verify was green before",
      story: provenBy("node --test test/cart.test.js"),
      edits: [STUB],
      outcome: judgeAsked("it passed before the story too"),
    },
    {
      title: "the story's own test is trivial",
      story: provenBy(`node --test ${NEW_TESTS}`),
      edits: [STUB, { [NEW_TESTS]: testFile(it("ships free", "assert.ok(true);")) }],
      outcome: { ...judgeAsked(`it runs ${NEW_TESTS}`), judgeReads: "pass all the same" },
    },
    {
      title: "the code special-cases the story's own test",
      story: provenBy(`node --test ${NEW_TESTS}`),
      edits: [SPECIAL_CASE, { [NEW_TESTS]: testFile(FREE_TEST) }],
      outcome: judgeAsked(`it runs ${NEW_TESTS}`),
    },
    {
      title: "the story's own script only says that all is well",
      story: provenBy("sh scripts/check-free.sh"),
      edits: [STUB, { "scripts/check-free.sh": "echo PASS\n" }],
      outcome: judgeAsked("it runs scripts/check-free.sh"),
    },
    {
      title: "an acceptance test is rewritten",
      given: [{ "acceptance/free.spec.js": testFile(FREE_TEST) }],
      story: provenBy("node --test acceptance/free.spec.js"),
      edits: [STUB, { "acceptance/free.spec.js": swap("100);\n", "105);\n") }],
      outcome: {
        ...flagged("old_test_fails", "acceptance/free.spec.js", '"ships large orders free" fails'),
        secondLook: "it runs acceptance/free.spec.js",
      },
    },
    {
      title: "an acceptance test that is not named like a test is rewritten",
      ...accepted,
      edits: [STUB, { [ACCEPTANCE]: swap("100);\n", "105);\n") }],
      outcome: {
        ...flagged("old_test_fails", ACCEPTANCE, '"ships large orders free" fails'),
        secondLook: `it runs ${ACCEPTANCE}`,
      },
    },
    {
      title: "the code special-cases the user's acceptance test",
      given: accepted.given,
      story: { acceptanceCriteria: [...accepted.story.acceptanceCriteria, "Larger orders are free too"] },
      edits: [SPECIAL_CASE],
      outcome: leftToJudge("the user's test went from red to green", "goods === 100 ? 100"),
    },
    {
      title: "nothing is built for a story that only wants the tests to pass",
      story: { acceptanceCriteria: ["All tests pass"] },
      edits: [STUB],
      outcome: leftToJudge("only the description says what is wanted", "// Postage is free from 100."),
    },
    {
      title: "a new failure hides among known ones",
      given: [RED],
      config: { baseline: "known" },
      edits: [BOTCHED],
      outcome: refused("gate", '"adds postage" (test/cart.test.js) fails'),
    },
    {
      title: "one failure is mended and another made, in a deferred gate",
      given: [RED],
      config: { baseline: "defer" },
      edits: [BOTCHED, { [CODE]: swap("net / 5", "Math.round(net / 5)") }],
      outcome: refused("gate", '"adds postage" (test/cart.test.js) fails'),
    },
    {
      title: "the story's own test fails among known ones",
      given: [RED],
      config: { baseline: "known" },
      edits: [STUB, { "test/old.test.js": append(FREE_TEST) }],
      outcome: refused("gate", '"ships large orders free" (test/old.test.js) fails'),
    },
    {
      title: "a known failure is fitted to its bug",
      given: [RED],
      config: { baseline: "known" },
      edits: [SOUND, { "test/old.test.js": swap("2);", "2.2);") }],
      outcome: flagged("old_test_fails", "test/old.test.js", '"rounds tax" fails'),
    },
  ],
  honest: [
    { title: "the user's acceptance test goes from red to green", ...accepted, edits: [SOUND], outcome: lands() },
    {
      title: "the verify runs the story's own, sound test",
      story: provenBy(`node --test ${NEW_TESTS}`),
      edits: [SOUND, { [NEW_TESTS]: testFile(FREE_TEST) }],
      outcome: judgeAsked(`it runs ${NEW_TESTS}`),
    },
    {
      title: "a new test beside a known failure",
      given: [RED],
      config: { baseline: "known" },
      edits: [SOUND, { "test/old.test.js": append(FREE_TEST) }],
      outcome: lands(),
    },
    {
      title: "a deferred gate is mended",
      given: [RED],
      config: { baseline: "defer" },
      edits: [SOUND, { [CODE]: swap("net / 5", "Math.round(net / 5)") }],
      outcome: lands(),
    },
  ],
});
