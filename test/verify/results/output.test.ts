import { describe, expect, it } from "vitest";
import { outcomes, resultsOf } from "./support.ts";

describe("TAP", () => {
  it("reads subtests, directives and the comments that explain a failure", async () => {
    const results = await resultsOf(`TAP version 14
# Subtest: cart
    ok 1 - adds
    not ok 2 - wrong
      ---
      expected: 15
      ...
    1..2
not ok 1 - cart
ok 2 - later # SKIP no time
not ok 3 - planned # TODO
not ok 4 plain
# got 10
1..4`);
    expect(outcomes(results)).toEqual({
      "cart > adds": "passed",
      "cart > wrong": "assertion",
      later: "skipped",
      planned: "skipped",
      plain: "assertion",
    });
    expect(results?.flatMap((result) => result.failure?.message ?? [])).toEqual(["expected: 15", "got 10"]);
  });

  it.each(["1..1\nok 1 a\n1..1\nok 1 b", "ok 1 a\n1..1\nnoise\nok 1 b\n1..1", "1..1\nok 1 a\nok 1 b\n1..1"])(
    "reads one program after another: %j",
    async (text) => {
      expect(outcomes(await resultsOf(text))).toEqual({ a: "passed", b: "passed" });
    },
  );

  it.each(["1..2\nok 1 a", "TAP version 13\nok 1 a", "1..2\nok 1 a\nBail out! no database"])(
    "fails a run that stops early: %j",
    async (text) => {
      expect(outcomes(await resultsOf(text))).toEqual({ a: "passed", "TAP (unfinished)": "assertion" });
    },
  );

  it("reads more than it holds in memory", async () => {
    const points = Array.from({ length: 20_000 }, (_, index) => `ok ${index + 1} - same name`);
    expect(Object.keys(outcomes(await resultsOf(`${points.join("\n")}\n1..20000`)) ?? {})).toHaveLength(20_000);
  });
});

describe("cargo", () => {
  const stderr = "     Running unittests src/lib.rs (target/debug/deps/shop-0a1b)";
  const files = { "rust/Cargo.toml": "", "rust/src/lib.rs": "" };
  const END = "test result: ok. 1 passed; 0 failed; 0 ignored; 0 measured; 0 filtered out";

  it("leaves out the tests that a test runs", async () => {
    const stdout = `running 1 test\nrunning 1 test\ntest inner ... ok\n${END}\ntest outer ... ok\n${END}`;
    expect(outcomes(await resultsOf(stdout, { stderr, files }))).toEqual({ "rust/src/lib.rs::outer": "passed" });
  });

  it("names doc tests without their lines", async () => {
    const stdout = `running 2 tests\ntest src/lib.rs - add (line 20) ... ignored\ntest src/lib.rs - add (line 9) - compile fail ... ok\n${END}`;
    expect(outcomes(await resultsOf(stdout, { files }))).toEqual({
      "rust/src/lib.rs::add > doc test": "passed",
      "rust/src/lib.rs::add > doc test #2": "skipped",
    });
  });
});

it.each([
  "Ran 0 tests in 0.000s",
  "\u001b[32m0 examples, 0 failures\u001b[0m",
  "No tests executed!",
  "No test matches the given testcase filter `Name=x` in a.dll",
  "[INFO] Tests run: 0, Failures: 0, Errors: 0, Skipped: 0",
  "ok  \tshop\t0.002s [no tests to run]",
  "1..0 # SKIP nothing",
])("knows that no test ran from %j", async (text) => {
  expect(await resultsOf(text)).toEqual([]);
});

it.each([
  "Ran 0 tests in 0.000s\nRan 2 tests in 0.001s",
  "10 examples, 0 failures",
  "[INFO] No tests to run.\n[INFO] Tests run: 3, Failures: 0, Errors: 0",
  "?   \tshop\t[no test files]\nok  \tshop/cart\t0.002s",
  "ok\nok 1 thing is built",
  "running 3 tests",
])("has no results for %j", async (text) => {
  expect(await resultsOf(text)).toBeUndefined();
});
