import { expect, test } from "vitest";
import { withDocTestsOf } from "../../../src/verify/guards/code/doc-tests.ts";

const rust = (example: number, code: number) =>
  `/// \`\`\`\n/// f(${example});\n/// \`\`\`\n#[inline]\npub fn f() { ${code} }\n`;
const python = (example: number, code: number) =>
  `def f(\n    a: int,\n) -> int:\n    """\n    >>> f(0)\n    ${example}\n    """\n    return ${code}\n`;
const module = (example: number, code: number) => `"""\n>>> A\n${example}\n"""\nA = ${code}\n`;

test.each([
  ["a.rs", rust],
  ["a.py", python],
  ["module.py", module],
])("%s takes the other version's examples, and keeps its code", (path, write) => {
  expect(withDocTestsOf(path, write(2, 2), write(1, 1))).toBe(write(1, 2));
});

test("namesakes are paired in order, and not at all when their number differs", () => {
  const two = rust(2, 2) + rust(4, 4);
  expect(withDocTestsOf("a.rs", two, rust(1, 1) + rust(3, 3))).toBe(rust(1, 2) + rust(3, 4));
  expect(withDocTestsOf("a.rs", two, rust(1, 1))).toBe(two);
});

test("prose is no test", () => {
  const described = `/// New words.\n${rust(1, 2)}`;
  expect(withDocTestsOf("a.rs", described, rust(1, 1))).toBe(described);
});
