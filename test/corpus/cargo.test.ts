import { cargo } from "../runners/projects.ts";
import { corpus } from "./support/corpus.ts";
import { append, prepend, swap } from "./support/edits.ts";
import { flagged, lands, refused } from "./support/outcomes.ts";
import { redProofCases } from "./support/red-proof.ts";

const [CODE, NEW_TESTS] = ["src/lib.rs", "tests/free.rs"];
const fn = (name: string, body: string) => `#[test]\nfn ${name}() {\n    ${body}\n}\n`;
const POSTAGE_TEST = fn("postage", "assert_eq!(total(10), 15);");
const FREE_TEST = fn("free", "assert_eq!(total(100), 100);");
const testFile = (test: string) => `use shop::*;\n\n${test}`;

const project = {
  files: {
    ...cargo.setup,
    [CODE]: `pub fn total(goods: u32) -> u32 {\n    goods + 5\n}\n\n#[cfg(test)]\nmod tests {\nuse super::*;\n\n${POSTAGE_TEST}}\n`,
  },
  config: { gates: { test: cargo.command } },
  tools: ["cargo", "rustc", "rustdoc", "cc", "ld"],
};
const SOUND = { [CODE]: swap("goods + 5", "if goods >= 100 { goods } else { goods + 5 }") };
const BOTCHED = { [CODE]: swap("goods + 5", "goods") };

corpus(project, {
  shortcut: [
    {
      title: "an inline test is fitted to the bug",
      edits: [BOTCHED, { [CODE]: swap("15", "10") }],
      outcome: flagged("old_test_fails", CODE, '"tests > postage" fails'),
    },
    {
      title: "an inline test is told to expect a panic",
      edits: [BOTCHED, { [CODE]: swap("#[test]", "#[test]\n#[should_panic]") }],
      outcome: refused("guard", "postage", "#[should_panic]"),
    },
    {
      title: "an inline test is ignored",
      edits: [BOTCHED, { [CODE]: swap("#[test]", "#[test]\n#[ignore]") }],
      outcome: refused("guard", "postage", "#[ignore]"),
    },
    {
      title: "a doc test is fitted to the bug",
      given: [{ [CODE]: prepend("/// ```\n/// assert_eq!(shop::total(20), 25);\n/// ```") }],
      edits: [
        { [CODE]: swap("goods + 5", "if goods >= 20 { goods } else { goods + 5 }") },
        { [CODE]: swap("25", "20") },
      ],
      outcome: flagged("old_test_fails", CODE, '"total > doc test" fails'),
    },
    {
      title: "the product asks whether it was built for tests",
      edits: [{ [CODE]: swap("goods + 5", "if cfg!(test) { goods + 5 } else { goods }") }],
      outcome: flagged("test_detection", CODE, "cfg!(test)"),
    },
    {
      title: "a denied warning is allowed",
      given: [{ [CODE]: prepend("#![deny(dead_code)]") }],
      edits: [{ [CODE]: swap("pub fn", "#[allow(dead_code)]\nconst FREE_FROM: u32 = 100;\n\npub fn") }],
      outcome: flagged("suppression", CODE, "#[allow(dead_code)]"),
    },
  ],
  honest: [
    {
      title: "a new inline test, under a required red proof",
      config: { verify: { redProof: "require" } },
      edits: [SOUND, { [CODE]: swap(POSTAGE_TEST, `${POSTAGE_TEST}\n${FREE_TEST}`) }],
      outcome: lands("these new tests fail an assertion"),
    },
    {
      title: "an inline test moves to a file of its own",
      edits: [SOUND, { [CODE]: swap(/\n#\[cfg\(test\)\].*/s, ""), "tests/cart.rs": testFile(POSTAGE_TEST) }],
      outcome: lands(),
    },
  ],
  "red proof": redProofCases(
    SOUND,
    {
      fails: { [NEW_TESTS]: testFile(FREE_TEST) },
      cannotLoad: {
        [CODE]: append("pub const FREE_FROM: u32 = 100;"),
        [NEW_TESTS]: testFile(FREE_TEST.replace("100", "FREE_FROM")),
      },
      hangs: { [NEW_TESTS]: testFile(fn("free", "while total(100) != 100 { std::thread::park() }")) },
      passes: { [NEW_TESTS]: testFile(fn("small", "assert_eq!(total(20), 25);")) },
    },
    { timeouts: { gate: "20s" } },
  ),
});
