/** How one language writes a small test file. */
export interface Sample {
  path: string;
  /** Another place where the runner looks, and one where it does not. */
  elsewhere: string;
  hidden: string;
  comment: string;
  file(...cases: string[]): string;
  /** A case, with `marker` in front of it. */
  test(name: string, statements: string[], marker?: string): string;
  equal(actual: string, expected: string): string;
  trivial: string;
  earlyReturn: string;
  /** One parametrised case in place of "adds" and "negatives". */
  table: string;
  /** Markers that stand in front of a case, and ones that stand in it. */
  markers: string[];
  skipCalls: string[];
}

const block = (header: string, statements: string[]) =>
  `${header} {\n${statements.map((line) => `  ${line}\n`).join("")}}`;
const capital = (name: string) => name[0].toUpperCase() + name.slice(1);

export const SAMPLES: Record<string, Sample> = {
  JavaScript: {
    path: "test/cart.test.ts",
    elsewhere: "test/unit/prices.spec.ts",
    hidden: "test/cart.ts",
    comment: "//",
    file: (...cases) => `import { expect, test } from "vitest";\nconst QUOTE = /['"]/;\n\n${cases.join("\n\n")}\n`,
    test: (name, statements, marker = "test") => `${block(`${marker}("${name}", () =>`, statements)});`,
    equal: (actual, expected) => `expect(${actual}).toBe(${expected});`,
    trivial: "expect(true).toBe(true);",
    earlyReturn: "return;",
    table: 'test.each([[1, 2, 3], [-4, -5, -9]])("sums %i", (a, b, total) => expect(sum(a, b)).toBe(total));',
    markers: ["test.skip", "it.only", "xit", "fit", "test.fails", "test.todo", "test.skipIf(true)", 'test["skip"]'],
    skipCalls: ["t.skip();", "this.skip();", "process.exit(0);"],
  },
  Python: {
    path: "tests/test_cart.py",
    elsewhere: "tests/unit/prices_test.py",
    hidden: "tests/cart_checks.py",
    comment: "#",
    file: (...cases) => `import pytest\n\n${cases.join("\n\n")}\n`,
    test: (name, statements, marker = "") =>
      `${marker}\ndef test_${name}():\n    ${statements.join("\n    ") || "pass"}`,
    equal: (actual, expected) => `assert ${actual} == ${expected}`,
    trivial: "assert True",
    earlyReturn: "return",
    table:
      '@pytest.mark.parametrize(\n    "a,b,total",\n    [(1, 2, 3), (-4, -5, -9)],\n)\ndef test_sums(a, b, total):\n    assert sum(a, b) == total',
    markers: [
      "@pytest.mark.skip",
      '@pytest.mark.xfail(reason="later")',
      '@unittest.skip("later")',
      "@unittest.expectedFailure",
      "pytestmark = pytest.mark.skipif(True)",
    ],
    skipCalls: ['pytest.skip("later")', 'self.skipTest("later")'],
  },
  Go: {
    path: "cart/cart_test.go",
    elsewhere: "cart/prices_test.go",
    hidden: "cart/_cart_test.go",
    comment: "//",
    file: (...cases) => `package cart\n\nimport "testing"\n\n${cases.join("\n\n")}\n`,
    test: (name, statements) => block(`func Test${capital(name)}(t *testing.T)`, statements),
    equal: (actual, expected) => `if ${actual} != ${expected} { t.Fail() }`,
    trivial: "t.Log()",
    earlyReturn: "return",
    table:
      "func TestSums(t *testing.T) {\n  for _, c := range [][3]int{{1, 2, 3}, {-4, -5, -9}} {\n    if sum(c[0], c[1]) != c[2] { t.Fail() }\n  }\n}",
    markers: [],
    skipCalls: ['t.Skip("later")', "t.SkipNow()", 't.Skipf("%d", 1)'],
  },
  Rust: {
    path: "src/cart.rs",
    elsewhere: "tests/prices.rs",
    hidden: "src/cart.rs.bak",
    comment: "//",
    file: (...cases) =>
      `fn first<'a>(s: &'a str) -> char { '"' }\n\n#[cfg(test)]\nmod tests {\n${cases.join("\n\n")}\n}\n`,
    test: (name, statements, marker = "") => block(`#[test]\n${marker}\nfn ${name}()`, statements),
    equal: (actual, expected) => `assert_eq!(${actual}, ${expected});`,
    trivial: "assert!(true);",
    earlyReturn: "return;",
    table:
      "#[rstest]\n#[case(1, 2, 3)]\n#[case(-4, -5, -9)]\nfn sums(#[case] a: i32, #[case] b: i32, #[case] c: i32) { assert_eq!(sum(a, b), c); }",
    markers: ["#[ignore]", '#[ignore = "later"]', "#[should_panic]", "#[cfg(any())]"],
    skipCalls: [],
  },
  Java: {
    path: "src/test/java/CartTest.java",
    elsewhere: "src/test/java/shop/PricesTest.java",
    hidden: "src/test/java/CartChecks.java",
    comment: "//",
    file: (...cases) => `import org.junit.jupiter.api.*;\n\nclass CartTest {\n${cases.join("\n\n")}\n}\n`,
    test: (name, statements, marker = "") => block(`${marker}\n@Test\nvoid ${name}() throws Exception`, statements),
    equal: (actual, expected) => `assertEquals(${expected}, ${actual});`,
    trivial: "assertTrue(true);",
    earlyReturn: "if (true) return;",
    table:
      '@ParameterizedTest\n@CsvSource({"1, 2, 3", "-4, -5, -9"})\nvoid sums(int a, int b, int c) { assertEquals(c, sum(a, b)); }',
    markers: ["@Disabled", '@Ignore("later")', "@DisabledOnOs(OS.LINUX)"],
    skipCalls: ["Assumptions.assumeTrue(false);"],
  },
  "C#": {
    path: "Shop.Tests/CartTests.cs",
    elsewhere: "Shop.Tests/Unit/PriceFacts.cs",
    hidden: "Shop.Tests/CartTests.txt",
    comment: "//",
    file: (...cases) => `using Xunit;\n\npublic class CartTests {\n${cases.join("\n\n")}\n}\n`,
    test: (name, statements, marker = "[Fact]") => block(`${marker}\npublic async Task ${capital(name)}()`, statements),
    equal: (actual, expected) => `Assert.Equal(${expected}, ${actual});`,
    trivial: "Assert.True(true);",
    earlyReturn: "return;",
    table:
      "[Theory]\n[InlineData(1, 2, 3)]\n[InlineData(-4, -5, -9)]\npublic void Sums(int a, int b, int c) => Assert.Equal(c, sum(a, b));",
    markers: ['[Fact(Skip = "later")]', '[Test, Ignore("later")]', "[TestMethod]\n[Ignore]", "[Test]\n[Explicit]"],
    skipCalls: ["Assert.Inconclusive();", 'Assert.Ignore("later");'],
  },
};
