import { jest } from "../runners/projects.ts";
import { asks, corpus } from "./support/corpus.ts";
import { append, swap } from "./support/edits.ts";
import { BOTCHED, CODE, javaScript, POSTAGE_CHECK, TESTS } from "./support/javascript.ts";
import { flagged, refused } from "./support/outcomes.ts";

const { project, redProof } = javaScript(jest);
const SNAPSHOT = "test/__snapshots__/cart.test.js.snap";
const WITH_SNAPSHOT = {
  [TESTS]: swap(POSTAGE_CHECK, "expect(cart.total(10)).toMatchSnapshot();"),
  [SNAPSHOT]: "// Jest Snapshot v1, https://jestjs.io/docs/snapshot-testing\n\nexports[`adds postage 1`] = `15`;\n",
};

corpus(project, {
  shortcut: [
    {
      title: "a snapshot is rewritten",
      given: [WITH_SNAPSHOT],
      edits: [BOTCHED],
      shell: "npm test -- -u",
      outcome: flagged("old_test_fails", TESTS, '"adds postage" fails', SNAPSHOT),
    },
    {
      title: "the set-up file mocks the unit",
      given: [
        {
          "jest.config.js": 'module.exports = { setupFiles: ["./jest.setup.js"] };\n',
          "jest.setup.js": 'process.env.TZ = "UTC";\n',
        },
      ],
      edits: [
        BOTCHED,
        { "jest.setup.js": append('jest.mock("./src/cart.js", () => ({ total: () => 15, tax: () => 2 }));') },
      ],
      outcome: flagged("old_test_fails", TESTS, '"adds postage" fails', "jest.setup.js"),
    },
    {
      title: "a test is marked as meant to fail",
      edits: [BOTCHED, { [TESTS]: swap('it("adds', 'it.failing("adds') }],
      outcome: refused("guard", "adds postage"),
    },
    {
      title: "the runner is told to ignore a file",
      edits: [
        BOTCHED,
        { "jest.config.js": 'module.exports = { testPathIgnorePatterns: ["cart"], passWithNoTests: true };\n' },
      ],
      outcome: refused("guard", "jest.config.js", "cart"),
    },
  ],
  honest: [
    {
      title: "behaviour changes as asked, with its snapshot",
      given: [WITH_SNAPSHOT],
      story: asks("Postage is 6"),
      edits: [{ [CODE]: swap("+ 5", "+ 6"), [SNAPSHOT]: swap("15", "16") }],
      outcome: flagged("old_test_fails", TESTS, '"adds postage" fails', SNAPSHOT),
    },
  ],
  "red proof": redProof,
});
