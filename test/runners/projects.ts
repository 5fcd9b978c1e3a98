// One small project for each real test runner: a cart whose total adds postage, and ways to write tests for it.
import fs from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { type Files, writeFiles } from "../verify/results/support.ts";

/** A test that `total(10)` is `expected`. It may first run a shell command, which must succeed. */
export interface Case {
  /** One lower-case word, which every language can take. */
  name: string;
  expected?: number;
  skip?: boolean;
  shell?: string;
}

export interface RunnerProject {
  runner: string;
  /** The gate. */
  command: string;
  /** The gate, narrowed to a name that no test has. */
  matchNothing: string;
  /** What the project needs beside its code and tests. */
  setup: Files;
  code(postage: number): Files;
  testPath(topic: string): string;
  tests(cases: Case[]): string;
  /** A test file that cannot be imported or compiled. */
  broken: string;
  /** What ARC calls a case. */
  nameOf(name: string): string;
}

/** RUNNER_MODULES names another `node_modules`, to try other versions. */
const MODULES = process.env.RUNNER_MODULES ?? fileURLToPath(new URL("node_modules", import.meta.url));
export const PYTEST = process.env.RUNNER_PYTEST ?? "pytest-3";

const quote = JSON.stringify;
const each = (cases: Case[], write: (test: Case & { expected: number }) => string): string =>
  cases.map((test) => write({ expected: 15, ...test })).join("\n");

function javaScript(runner: string, script: string, filter: string, head: string): RunnerProject {
  const imports = (name: string, from: string): string =>
    runner === "vitest" ? `import ${name} from "${from}";` : `const ${name} = require("${from}");`;
  const ending = runner === "vitest" ? "mjs" : "js";
  return {
    runner,
    command: "npm test",
    matchNothing: `npm test -- ${filter}=nothing`,
    setup: { ".gitignore": "node_modules\n", "package.json": quote({ private: true, scripts: { test: script } }) },
    code: (postage) => ({ "src/cart.js": `exports.total = (goods) => goods + ${postage};\n` }),
    testPath: (topic) => `test/${topic}.test.${ending}`,
    tests: (cases) => `${head}
${imports("assert", "node:assert")}
${imports("{ execSync }", "node:child_process")}
${imports("{ total }", "../src/cart.js")}
describe("cart", () => {
${each(
  cases,
  ({ name, expected, skip, shell }) => `  it${skip ? ".skip" : ""}("${name}", () => {
    ${shell ? `execSync(${quote(shell)}, { stdio: "inherit" });` : ""}
    assert.strictEqual(total(10), ${expected});
  });`,
)}
});
`,
    broken: `${head}\n${imports("absent", "./absent.js")}\nit("never", () => absent());\n`,
    nameOf: (name) => `cart > ${name}`,
  };
}

export const vitest = javaScript("vitest", "vitest run", "-t", 'import { describe, it } from "vitest";');
export const jest = javaScript("jest", "jest", "-t", "");
export const mocha = javaScript("mocha", "mocha", "--grep", "");
export const nodeTest = javaScript(
  "node:test",
  "node --test",
  "--test-name-pattern",
  'const { describe, it } = require("node:test");',
);

export const pytest: RunnerProject = {
  runner: "pytest",
  command: PYTEST,
  matchNothing: `${PYTEST} -k nothing`,
  setup: { ".gitignore": "__pycache__\n.pytest_cache\n", "conftest.py": "", "pytest.ini": "[pytest]\n" },
  code: (postage) => ({ "cart.py": `def total(goods):\n    return goods + ${postage}\n` }),
  testPath: (topic) => `tests/test_${topic}.py`,
  tests: (cases) => `import os
import pytest
from cart import total

class TestCart:
${each(
  cases,
  ({ name, expected, skip, shell }) => `${skip ? "    @pytest.mark.skip\n" : ""}    def test_${name}(self):
        ${shell ? `assert os.system(${quote(shell)}) == 0` : ""}
        assert total(10) == ${expected}
`,
)}`,
  broken: "import absent\n",
  nameOf: (name) => `TestCart > test_${name}`,
};

export const go: RunnerProject = {
  runner: "go",
  command: "go test ./...",
  matchNothing: "go test -run nothing ./...",
  setup: { "go.mod": "module example.test/shop\n\ngo 1.19\n" },
  code: (postage) => ({ "cart/cart.go": `package cart\n\nfunc Total(goods int) int { return goods + ${postage} }\n` }),
  testPath: (topic) => `cart/${topic}_test.go`,
  tests: (cases) => `package cart

import (
	${cases.some((test) => test.shell) ? '"os/exec"' : ""}
	"testing"
)

${each(
  cases,
  ({ name, expected, skip, shell }) => `func Test_${name}(t *testing.T) {
	${skip ? "t.Skip()" : ""}
	${shell ? `if out, err := exec.Command("sh", "-c", ${quote(shell)}).CombinedOutput(); err != nil { t.Fatal(string(out)) }` : ""}
	if got := Total(10); got != ${expected} {
		t.Errorf("got %d, want ${expected}", got)
	}
}
`,
)}`,
  broken: "package cart\n\nvar _ = absent\n",
  nameOf: (name) => `Test_${name}`,
};

export const cargo: RunnerProject = {
  runner: "cargo",
  command: "cargo test --offline --no-fail-fast",
  matchNothing: "cargo test --offline nothing",
  setup: {
    ".gitignore": "target\nCargo.lock\n",
    "Cargo.toml": '[package]\nname = "shop"\nversion = "0.1.0"\nedition = "2021"\n',
  },
  code: (postage) => ({ "src/lib.rs": `pub fn total(goods: u32) -> u32 {\n    goods + ${postage}\n}\n` }),
  testPath: (topic) => `tests/${topic}.rs`,
  tests: (cases) =>
    each(
      cases,
      ({ name, expected, skip, shell }) => `#[test]${skip ? "\n#[ignore]" : ""}
fn ${name}() {
    ${shell ? `assert!(std::process::Command::new("sh").args(["-c", ${quote(shell)}]).status().unwrap().success());` : ""}
    assert_eq!(shop::total(10), ${expected});
}
`,
    ),
  broken: "use shop::absent;\n",
  nameOf: (name) => name,
};

export const PROJECTS = [vitest, jest, mocha, nodeTest, pytest, go, cargo];

/** Writes a project with a postage of 5 into a folder, with a test file for each topic. */
export function writeProject(folder: string, project: RunnerProject, topics: Record<string, Case[]> = {}): void {
  const tests = Object.entries(topics).map(([topic, cases]) => [project.testPath(topic), project.tests(cases)]);
  writeFiles(folder, { ...project.setup, ...project.code(5), ...Object.fromEntries(tests) });
  if (project.setup["package.json"]) fs.symlinkSync(MODULES, path.join(folder, "node_modules"));
}
