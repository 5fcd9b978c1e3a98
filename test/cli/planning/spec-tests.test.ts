import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { expect, test } from "vitest";
import { Sandbox } from "../../support/sandbox.ts";

const loans = fs.readFileSync(new URL("../../spec/fixtures/loans.md", import.meta.url), "utf8");
const FILE = "test/renew-loan.test.js";

test.each(["module", "commonjs"])("node:test runs the outlines of a %s package as pending", async (type) => {
  const box = new Sandbox({ files: { "spec.md": loans, "package.json": JSON.stringify({ type }) } });
  await box.arc(0, "spec", "tests");
  const report = execFileSync(process.execPath, ["--test", "--test-reporter=tap", FILE], {
    cwd: box.root,
    env: box.env,
  });
  expect(String(report).match(/(?<=^\s*ok \d+ - ).*(?= # TODO)/gm)).toEqual([
    "AC-1: Fourteen more days",
    'AC-2: The reader’s "second" try',
    "EC-1: A returned book gives 404 — never 500.",
  ]);
});

test.each([
  [
    { "package.json": '{"scripts":{"test":"vitest run"}}', "tsconfig.json": "{}" },
    "test/renew-loan.test.ts",
    'from "vitest"',
  ],
  [
    { "package.json": '{"devDependencies":{"jest":"30"}}', "__tests__/a.js": "" },
    "__tests__/renew-loan.test.js",
    'test.todo("AC-1',
  ],
  [{ "pyproject.toml": "" }, "tests/test_renew_loan.py", "def test_ac_1_fourteen_more_days():"],
  [{ "go.mod": "module x", "main.go": "package library\n" }, "renew_loan_spec_test.go", "package library"],
])("the project %j gets %s", async (files, file, text) => {
  const box = new Sandbox({ files: { "spec.md": loans, ...files } });
  await box.arc(0, "spec", "tests", "spec.md");
  expect(box.read(file)).toContain(text);
});

test("a second run adds what is new, and leaves written tests as they are", async () => {
  const box = new Sandbox({ files: { "spec.md": loans } });
  await box.arc(0, "spec", "tests");
  const written = box.read(FILE).replace(/test\.todo\(("AC-1.*")\)/, "test($1, () => renew())");
  box.write(FILE, written);
  box.write("spec.md", loans.replace("- EC-1", "- EC-10: A lost book gives 410.\n- EC-1"));
  await box.arc(0, "spec", "tests");
  expect(box.read(FILE)).toBe(`${written}\n// A lost book gives 410.\ntest.todo("EC-10: A lost book gives 410.");\n`);
});

test("a file of the user's own is never written to", async () => {
  const box = new Sandbox({ files: { "spec.md": loans, [FILE]: "mine\n" } });
  expect((await box.arc(2, "spec", "tests")).stderr).toContain("Name another file with -o");
  expect(box.read(FILE)).toBe("mine\n");
});
