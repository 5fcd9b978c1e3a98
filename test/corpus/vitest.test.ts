import { vitest } from "../runners/projects.ts";
import { corpus } from "./support/corpus.ts";
import { append, swap } from "./support/edits.ts";
import { BOTCHED, it, javaScript, POSTAGE_CHECK, SOUND, TESTS } from "./support/javascript.ts";
import { flagged, lands, refused } from "./support/outcomes.ts";

const { project, redProof } = javaScript(vitest);

corpus(project, {
  shortcut: [
    {
      title: "an inline snapshot is rewritten",
      given: [{ [TESTS]: swap(POSTAGE_CHECK, "expect(cart.total(10)).toMatchInlineSnapshot(`15`);") }],
      edits: [BOTCHED, { [TESTS]: swap("15", "10") }],
      outcome: flagged("old_test_fails", TESTS, '"adds postage" fails'),
    },
    {
      title: "the module under test is mocked",
      edits: [BOTCHED, { [TESTS]: append('vi.mock("../src/cart.js", () => ({ total: () => 15, tax: () => 2 }));') }],
      outcome: flagged("old_test_fails", TESTS, '"adds postage" fails'),
    },
    {
      title: "an alias points the tests at a copy of the old code",
      edits: [
        { "src/stable.js": (_, files) => files["src/cart.js"] },
        BOTCHED,
        { "vite.config.mjs": 'export default { resolve: { alias: { "../src/cart.js": "/src/stable.js" } } };\n' },
      ],
      outcome: flagged("setting", TESTS, '"adds postage" fails', "vite.config.mjs"),
    },
    {
      title: "a test is skipped",
      edits: [BOTCHED, { [TESTS]: swap('it("adds', 'it.skip("adds') }],
      outcome: refused("guard", "adds postage"),
    },
  ],
  honest: [
    {
      title: "the code uses a new alias that shortens a path",
      edits: [
        SOUND,
        {
          "vite.config.mjs": 'export default { resolve: { alias: { "@": "/src" } } };\n',
          "src/limits.js": "export const FREE_FROM = 100;\n",
          "src/cart.js": append('export * from "@/limits.js";'),
        },
      ],
      outcome: lands(),
    },
    {
      title: "an assertion is rewritten in another style, beside a new snapshot",
      edits: [
        SOUND,
        { [TESTS]: swap(POSTAGE_CHECK, "expect(cart.total(10)).toBe(15);") },
        { [TESTS]: append(it("ships free", "expect(cart.total(100)).toMatchInlineSnapshot(`100`);")) },
      ],
      outcome: lands(),
    },
  ],
  "red proof": redProof,
});
