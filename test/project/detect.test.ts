import { describe, expect, test } from "vitest";
import { detectGates, detectSetup, detectStack, hasCode, isDependencyManifest } from "../../src/project/detect.ts";
import { projectWith } from "../support/project.ts";

const gatesOf = (files: Record<string, string | object>) => detectGates(projectWith(files, ["python3"]));
const scripts = (content: object, more = {}) => ({ "package.json": { scripts: content, ...more } });

describe("Node", () => {
  test("the gates are the scripts that exist, with the tests last", () => {
    const all = scripts({ test: "jest", lint: "eslint .", "type-check": "tsc", build: "vite build", dev: "vite" });
    expect(Object.entries(gatesOf(all))).toEqual([
      ["build", "npm run build"],
      ["typecheck", "npm run type-check"],
      ["lint", "npm run lint"],
      ["test", "npm test"],
    ]);
  });

  test.each([
    ["package-lock.json", "npm test", "npm ci"],
    ["pnpm-lock.yaml", "pnpm test", "pnpm install --frozen-lockfile"],
    ["yarn.lock", "yarn test", "yarn install --frozen-lockfile"],
    [".yarnrc.yml yarn.lock", "yarn test", "yarn install --immutable"],
    ["bun.lock", "bun run test", "bun install --frozen-lockfile"],
    ["README.md", "npm test", "npm install --no-package-lock"],
  ])("with %s the gate is %s, and the setup writes no lock file", (names, gate, setup) => {
    const locks = Object.fromEntries(names.split(" ").map((name) => [name, ""]));
    const root = projectWith({ ...scripts({ test: "jest" }, { devDependencies: { jest: "29" } }), ...locks });
    expect([detectGates(root), detectSetup(root)]).toEqual([{ test: gate }, setup]);
  });

  test("the packageManager field outranks a stray lock file", () => {
    expect(gatesOf({ ...scripts({ test: "jest" }, { packageManager: "pnpm@9.0.0" }), "yarn.lock": "" })).toEqual({
      test: "pnpm test",
    });
  });

  test("a project without dependencies needs no setup", () => {
    expect(detectSetup(projectWith(scripts({ test: "node --test" })))).toBeUndefined();
  });

  test.each([
    [{ test: 'echo "Error: no test specified" && exit 1', build: "echo nothing to do" }, {}],
    [{ test: "jest --watch", "test:ci": "jest" }, { test: "npm run test:ci" }],
    [{ test: "jest --watchAll" }, { test: "npx --no-install jest" }],
    [{ test: "jest --watchAll=false" }, { test: "npm test" }],
    [{ test: "node --test --watch" }, { test: "node --test" }],
    [{ test: "ng test" }, { test: "npx --no-install ng test --watch=false" }],
    [{ build: "tsc -w" }, { build: "npx --no-install tsc" }],
    [{ lint: "eslint . --fix" }, { lint: "npx --no-install eslint ." }],
    [{ lint: "npm run tidy && tsc", tidy: "prettier --write ." }, {}],
    [{ test: 7 }, {}],
  ])("a gate never watches, rewrites or does nothing: %j", (content, gates) => {
    expect(gatesOf(scripts(content))).toEqual(gates);
  });

  test("a broken package.json gives no gate, and one with a byte order mark does", () => {
    expect(gatesOf({ "package.json": "{" })).toEqual({});
    expect(gatesOf({ "package.json": '\uFEFF{"scripts":{"test":"jest"}}' })).toEqual({ test: "npm test" });
  });

  const members = {
    "package.json": { workspaces: ["packages/*"] },
    "packages/a/package.json": { scripts: { test: "jest" } },
    "packages/b/package.json": {},
  };
  test.each([
    [{}, "npm run test --workspaces --if-present"],
    [{ "pnpm-workspace.yaml": "packages:\n  - packages/*\n" }, "pnpm --recursive --if-present run test"],
    [{ "yarn.lock": "" }, "yarn --cwd packages/a run test"],
    [{ "yarn.lock": "", ".yarnrc.yml": "" }, "yarn workspaces foreach --all --topological run test"],
    [{ "bun.lock": "" }, "bun run --filter '*' test"],
    [{ "packages/b/package.json": { scripts: { test: "jest --watch" } } }, "npm run test --workspace packages/a"],
    [scripts({ test: "turbo test" }, { workspaces: ["packages/*"] }), "npm test"],
  ])("workspaces with %j run %s", (more, gate) => {
    expect(gatesOf({ ...members, ...more })).toEqual({ test: gate });
  });
});

describe("Python", () => {
  const pyproject = "[project]\nname = 'shop'\n[tool.pytest.ini_options]\n[tool.ruff]\n[tool.mypy]\nstrict = true\n";

  test.each([
    ["uv.lock", "uv run", "uv sync --frozen"],
    ["poetry.lock", "poetry run", "poetry install --no-interaction"],
    [".venv/bin/python", ".venv/bin/python -m", undefined],
    ["README.md", "python3 -m", undefined],
  ])("with %s the tools start with %s", (file, run, setup) => {
    const root = projectWith({ "pyproject.toml": pyproject, [file]: "" }, ["python3"]);
    expect(detectGates(root)).toEqual({
      typecheck: `${run} mypy .`,
      lint: `${run} ruff check .`,
      test: `${run} pytest`,
    });
    expect(detectSetup(root)).toBe(setup);
  });

  test("a long list of extras, a byte order mark and Windows line ends change nothing", () => {
    const extras = `[project.optional-dependencies]\n${'docs = [ "a >= 1", "b >= 2" ]\n'.repeat(50)}`;
    const text = `\uFEFF[tool.ruff]\n${extras}`.replaceAll("\n", "\r\n");
    expect(gatesOf({ "uv.lock": "", "pyproject.toml": text })).toEqual({ lint: "uv run ruff check ." });
  });

  const unittest = "import unittest\nclass A(unittest.TestCase): pass\n";
  test.each([
    [{ "tests/test_a.py": "def test_a(): pass\n" }, "python3 -m pytest"],
    [{ "test_a.py": unittest }, "python3 -m unittest discover"],
    [{ "tests/test_a.py": unittest }, "python3 -m unittest discover -s tests"],
    [{ "requirements.txt": "", "manage.py": "", "shop/tests.py": unittest }, "python3 manage.py test"],
    [
      { "uv.lock": "", "pyproject.toml": '[project.optional-dependencies]\ndocs = [\n  "a",\n]\ndev = ["pytest"]\n' },
      "uv run --extra dev pytest",
    ],
    [{ "pyproject.toml": "[project]\n" }, undefined],
  ])("the tests of %j run with %s", (files, gate) => {
    expect(gatesOf(files)).toEqual(gate ? { test: gate } : {});
  });
});

test.each([
  [{ "go.mod": "" }, { build: "go build ./...", lint: "go vet ./...", test: "go test ./..." }],
  [{ "Cargo.toml": "[package]" }, { build: "cargo build", test: "cargo test" }],
  [{ "Cargo.toml": "[workspace]" }, { build: "cargo build --workspace", test: "cargo test --workspace" }],
  [{ "Shop.csproj": "" }, { build: "dotnet build", test: "dotnet test" }],
  [
    { "A.csproj": "", "My Shop.sln": "" },
    { build: "dotnet build 'My Shop.sln'", test: "dotnet test 'My Shop.sln'" },
  ],
  [{ "pom.xml": "" }, { build: "mvn -B compile", test: "mvn -B test" }],
  [
    { "pom.xml": "", mvnw: "" },
    { build: "./mvnw -B compile", test: "./mvnw -B test" },
  ],
  [
    { "build.gradle.kts": "", gradlew: "" },
    { build: "./gradlew assemble", test: "./gradlew test" },
  ],
  [{ Makefile: "lint := no\nall: a\ncheck deploy: all\n\t./run\n" }, { build: "make all", test: "make check" }],
  [
    { ...scripts({ build: "tsc" }), Makefile: "build:\ntest:\n\t./run\n" },
    { build: "npm run build", test: "make test" },
  ],
  [{ "README.md": "" }, {}],
])("%j has the gates %j", (files, gates) => {
  expect(gatesOf(files)).toEqual(gates);
});

test("two stacks in one folder both get their gates", () => {
  const root = projectWith({ ...scripts({ test: "jest" }), "pytest.ini": "" }, ["python3"]);
  expect(detectGates(root)).toEqual({ test: "npm test", "test-python": "python3 -m pytest" });
  expect(detectStack(root)).toEqual(["Node (npm)", "Python"]);
});

test("projects one folder down are found when the root has none", () => {
  const root = projectWith({
    "api/pyproject.toml": "[tool.pytest.ini_options]",
    "api/uv.lock": "",
    "web/package.json": { scripts: { test: "jest" } },
    "web/package-lock.json": "",
    "examples/go.mod": "",
  });
  expect(detectGates(root)).toEqual({ test: "cd api && uv run pytest", "test-web-node": "cd web && npm test" });
  expect(detectSetup(root)).toBe("(cd api && uv sync --frozen) && (cd web && npm ci)");
});

test("documents, a licence and a runner's own files are no code", () => {
  const empty = [
    "README.md",
    "LICENSE",
    ".gitignore",
    ".arc/aes.json",
    "prd.json",
    "docs/conf.py",
    "scripts/ralph/ralph.sh",
  ];
  expect(hasCode(empty)).toBe(false);
  expect(hasCode([...empty, "src/main.c"])).toBe(true);
});

test("manifests and lock files are told from other files", () => {
  const manifests = ["web/package.json", "uv.lock", "requirements-dev.txt", "go.sum", "src/Shop.csproj"];
  expect([...manifests, "src/package.ts", "notes.txt"].filter(isDependencyManifest)).toEqual(manifests);
});

test.each([
  [{}, "npm run build --workspace packages/lib && npm run build --workspace packages/app"],
  [{ "yarn.lock": "" }, "yarn --cwd packages/lib run build && yarn --cwd packages/app run build"],
  [
    { "pnpm-workspace.yaml": "packages: [packages/*]", "pnpm-lock.yaml": "" },
    "pnpm --recursive --if-present run build",
  ],
])("with %j a workspace is built after those that it depends on", (files, build) => {
  expect(
    gatesOf({
      "package.json": { workspaces: ["packages/*"] },
      "packages/app/package.json": { name: "app", scripts: { build: "tsc" }, dependencies: { lib: "*" } },
      "packages/lib/package.json": { name: "lib", scripts: { build: "tsc" } },
      ...files,
    }),
  ).toEqual({ build });
});

test("the build of a lone Go program leaves no executable to be committed", () => {
  const program = { "go.mod": "", "main.go": "package main\n" };
  expect(gatesOf(program).build).toBe("go build -o /dev/null ./...");
  expect(gatesOf({ ...program, "cart/cart.go": "package cart\n" }).build).toBe("go build ./...");
});
