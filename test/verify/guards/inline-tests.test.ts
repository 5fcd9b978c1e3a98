import { expect, test } from "vitest";
import { withInlineTestsOf } from "../../../src/verify/guards/code/inline-tests.ts";

const product = (value: number) => `#![no_std]\npub fn a() -> [i32; 1] { [${value}] }\n`;
const module = (value: number) =>
  `/// Tests.\n#[cfg(test)]\n#[allow(unused)]\nmod tests {\n  #[test]\n  fn b() { check("}", ${value}); }\n}`;
const bare = (value: number) => `#[tokio::test]\nasync fn b() { check(${value}); }`;
const swap = (code: string, other: string) => withInlineTestsOf("src/lib.rs", code, other);

test.each([module, bare])("the tests are swapped, and the code around them stays", (tests) => {
  const file = (code: number, checked: number) => `${product(code)}${tests(checked)}\nconst LAST: i32 = ${code};\n`;
  expect(swap(file(2, 2), file(1, 1))).toBe(file(2, 1));
  expect(swap(file(2, 1), file(1, 1))).toBe(file(2, 1));
});

test("tests that only one side has are put in, or taken out", () => {
  expect(swap(product(2), product(1) + module(1))).toBe(`${product(2)}\n${module(1)}\n`);
  expect(swap(product(2) + module(2), product(1))).toBe(product(2));
});

test("tests stay in their module", () => {
  const file = (code: number, tests: number) => `mod inner {\n${product(code)}${module(tests)}\n}\n${bare(tests)}\n`;
  expect(swap(file(2, 2), file(1, 1))).toBe(file(2, 1));
});

test("what only looks like an inline test is left alone", () => {
  const code = `#[cfg(test)]\nmod tests;\n#[cfg(not(test))]\nmod real {}\n// #[test]\nfn c() { "#[test] fn d() {}"; }\n`;
  expect(swap(code, product(1))).toBe(code);
  expect(withInlineTestsOf("a.ts", module(2), module(1))).toBe(module(2));
});
