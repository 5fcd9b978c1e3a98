import fs from "node:fs";
import path from "node:path";
import { expect, it, vi } from "vitest";
import { type Files, folderWith, outcomes, runGate, writeFiles } from "../verify/results/support.ts";
import { PYTEST, pytest, writeProject } from "./projects.ts";

function create(files: Files): string {
  const root = folderWith();
  writeProject(root, pytest, { cart: [{ name: "adds" }] });
  writeFiles(root, files);
  return root;
}

it("gives one result a test, whichever phase fails", async () => {
  const root = create({
    "tests/test_cart.py": `import pytest
@pytest.fixture
def leaky():
    yield
    raise OSError("teardown")
def test_teardown(leaky): pass
def test_setup(absent): pass
@pytest.mark.xfail
def test_expected(): assert False
@pytest.mark.parametrize("text", ["a::b"])
def test_each(text): pass
`,
  });
  expect(outcomes((await runGate(root, PYTEST)).results)).toEqual({
    "tests/test_cart.py::test_teardown": "assertion",
    "tests/test_cart.py::test_setup": "assertion",
    "tests/test_cart.py::test_expected": "skipped",
    "tests/test_cart.py::test_each[a::b]": "passed",
  });
});

it("reports a conftest.py that cannot be imported", async () => {
  const { results } = await runGate(create({ "conftest.py": "import absent\n" }), PYTEST);
  expect(results).toMatchObject([
    { id: "conftest.py", failure: { kind: "load", message: expect.stringContaining("absent") } },
  ]);
});

it("keeps the user's options, report and sitecustomize", async ({ onTestFinished }) => {
  const root = create({ "site/sitecustomize.py": 'print("own start")\n' });
  onTestFinished(() => void vi.unstubAllEnvs());
  vi.stubEnv("PYTEST_ADDOPTS", "--junitxml=own.xml").stubEnv("PYTHONPATH", path.join(root, "site"));
  const { results, stdout } = await runGate(root, PYTEST);
  expect([results?.length, stdout.startsWith("own start"), fs.existsSync(path.join(root, "own.xml"))]).toEqual([
    1,
    true,
    true,
  ]);
  expect((await runGate(root, PYTEST, { results: "own.xml" })).results).toMatchObject([{ file: "tests/test_cart.py" }]);
});

it("gives results when a script sets its own PYTHONPATH", async ({ onTestFinished }) => {
  const root = create({
    "check.sh": "PYTHONPATH=. pytest\n",
    "bin/pytest": `#!/bin/sh\nexec ${PYTEST} "$@"\n`,
    "tests/test_cart.py": pytest.tests([{ name: "sees", shell: 'test "$PYTHONPATH" = .' }]),
  });
  fs.chmodSync(path.join(root, "bin/pytest"), 0o755);
  onTestFinished(() => void vi.unstubAllEnvs());
  vi.stubEnv("PATH", `${root}/bin:${process.env.PATH}`);
  expect((await runGate(root, "sh check.sh")).results).toMatchObject([{ status: "passed" }]);
});

it("does not count a pytest that a test runs in the same process", async () => {
  const root = create({
    "tests/test_cart.py": 'import pytest\ndef test_outer(): assert pytest.main(["inner.py"]) == 1\n',
    "inner.py": "def test_inner(): assert False\n",
  });
  expect(outcomes((await runGate(root, PYTEST)).results)).toEqual({ "tests/test_cart.py::test_outer": "passed" });
});
