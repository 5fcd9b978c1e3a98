import { expect, test } from "vitest";
import { compareTests } from "../../../src/verify/evidence/compare.ts";

/** Each test as `file name`, with `!` in front if it fails and `~` if it is skipped. */
const gate = (...lines: string[]) => [
  {
    check: { name: "test" },
    tests: lines.map((line) => {
      const [, sign, file, name] = /^([!~]?)(\S+) (.*)/.exec(line);
      return { id: `${file} ${name}`, file, name, status: { "!": "failed", "~": "skipped" }[sign] ?? "passed" };
    }),
  },
];

test.each([
  ["a removed test is lost, whatever is added", ["a adds"], ["a halves"], ["a"], { lost: ["adds"], added: ["halves"] }],
  ["a skipped test is lost", ["a adds"], ["~a adds"], [], { lost: ["adds"] }],
  ["one that was skipped is not", ["~a adds"], [], ["a"], {}],
  ["a moved test is neither lost nor added", ["a adds"], ["b adds"], ["a", "b"], {}],
  ["one of two namesakes is lost", ["a adds", "b adds"], ["b adds"], ["a"], { lost: ["adds"] }],
  ["a title may hold a random value", ["a listens on 4711"], ["a listens on 5822"], [], {}],
  [
    "but not in a file that the story changed",
    ["a gives 12"],
    ["a gives 13"],
    ["a"],
    { lost: ["gives 12"], added: ["gives 13"] },
  ],
  ["a failure that the gate hides is broken", ["a adds"], ["!a adds"], [], { broken: ["adds"] }],
])("%s", (_, before, after, changed, expected) => {
  const found = Object.entries(compareTests(gate(...before), gate(...after), new Set(changed)));
  const names = found
    .filter(([, tests]) => tests.length > 0)
    .map(([kind, tests]) => [kind, tests.map(({ name }) => name)]);
  expect(Object.fromEntries(names)).toEqual(expected);
});
