// biome-ignore-all lint/suspicious/noTemplateCurlyInString: These are the expressions of GitHub Actions.
import fs from "node:fs";
import path from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { detectGates } from "../../src/project/detect.ts";
import { Folder } from "../../src/project/folder.ts";
import { withChecksOfCi } from "../../src/verify/coverage/ci-gates.ts";
import { gapsOf } from "../../src/verify/coverage/gaps.ts";
import { compareWithCi } from "../../src/verify/coverage/left-out.ts";
import { projectWith } from "../support/project.ts";

type Files = Record<string, string | object>;

const FILE = ".github/workflows/ci.yml";
const ci = (steps: (string | object)[], job = {}, on: unknown = ["pull_request"]): Files => ({
  [FILE]: { on, jobs: { check: { ...job, steps: steps.map((run) => (typeof run === "string" ? { run } : run)) } } },
});
const node = (scripts: object, more = {}): Files => ({
  "package.json": { scripts: { test: "jest", ...scripts }, ...more },
});
const RUST = { "Cargo.toml": "" };

/** The gates that CI adds or changes, and what is said to be left out. */
async function compare(files: Files, root = projectWith(files, ["python3"])) {
  const detected = detectGates(root);
  const gates = await withChecksOfCi(new Folder(root), detected);
  const added = Object.fromEntries(Object.entries(gates).filter(([name, command]) => detected[name] !== command));
  return { gates, added, text: (await compareWithCi(new Folder(root), gates))?.text };
}

test.each<[Files, object]>([
  [
    {
      ...RUST,
      "clippy.toml": "",
      ...ci(["set -e\ncargo fmt --version\ncargo fmt --check\ncargo clippy -- -D warnings", "cargo test --locked"]),
    },
    { format: "cargo fmt --check", lint: "cargo clippy -- -D warnings" },
  ],
  [
    {
      ...node({ lint: "eslint .", style: "prettier -c ." }),
      ...ci(["npm ci", "npm run lint && npm run style", "npx tsc --noEmit"]),
    },
    { format: "npm run style", typecheck: "npx tsc --noEmit" },
  ],
  [
    { ...node({ "format:check": "node tidy.js" }), ...ci(["npm run format:check"]) },
    { format: "npm run format:check" },
  ],
  [{ ...node({ ci: "eslint . && jest" }), ...ci(["npm run ci"]) }, { lint: "npx --no-install eslint ." }],
  [
    {
      "uv.lock": "",
      "pyproject.toml": "dev = ['black', 'pytest']",
      Makefile: "tidy:\n\tblack --check .\n",
      ...ci(["source $VENV\nmake tidy", { uses: "astral-sh/ruff-action@v3" }]),
    },
    { format: "uv run black --check .", lint: "ruff check ." },
  ],
  [
    {
      ...RUST,
      "a/a.js": "",
      "b c/a.js": "",
      ...ci([{ run: "eslint .", "working-directory": "${{ matrix.app }}" }], {
        strategy: { matrix: { app: ["a", "b c"] } },
      }),
    },
    { lint: "cd a && eslint .", "lint-eslint": "cd 'b c' && eslint ." },
  ],
  [
    { ...RUST, ...ci([{ uses: "./lint" }]), "lint/action.yml": { runs: { steps: [{ run: "cargo clippy" }] } } },
    { lint: "cargo clippy" },
  ],
  [
    { ...RUST, justfile: "vet:\n  @cargo clippy\n", ...ci(["just vet"], { services: { db: {} } }) },
    { lint: "just vet" },
  ],
  [{ ...RUST, ...ci(["cargo clippy ${{ env.ALL }}"], { env: { ALL: "--all" } }) }, { lint: "cargo clippy --all" }],
  [{ ...RUST, ...ci(["cargo clippy"], { "runs-on": "windows-latest" }) }, { lint: "cargo clippy" }],
  [{ ...RUST, ...ci(["cargo clippy", "node tests/server.js &"]) }, { lint: "cargo clippy" }],
  [{ ...RUST, ...ci(["vendor/bin/psalm.phar"]) }, { typecheck: "vendor/bin/psalm.phar" }],
  [{ ...RUST, ...ci(["# It's a text\necho 'Run\neslint .\n'\ncargo clippy"]) }, { lint: "cargo clippy" }],
  [
    { ...RUST, ...ci([{ run: "cargo clippy", if: "github.event_name == 'schedule' || matrix.os == 'a'" }]) },
    { lint: "cargo clippy" },
  ],
  [{ "package.json": { scripts: { spec: "mocha" } }, ...ci(["npm run spec"]) }, { test: "npm run spec" }],
])("%j gains %j, and then nothing is left out", async (files, gates) => {
  const { added, text } = await compare(files);
  expect([added, text]).toEqual([gates, "The gates run every check that ARC found in CI."]);
});

const WORKSPACES = {
  ...node({}, { workspaces: ["packages/*"] }),
  "packages/a/package.json": { scripts: { style: "eslint --fix ." } },
};

test.each<[string | object, string, Files?, object?]>([
  ["cargo fmt", "it rewrites files"],
  ["npx eslint . --fix", "it rewrites files", node({ lint: "eslint ." })],
  ["npm run style --workspaces", "it rewrites files", WORKSPACES],
  ["pnpm -r style", "it rewrites files", WORKSPACES],
  ["make vet", "it rewrites files", { Makefile: "tidy:\n\tblack .\nvet: tidy\n\tflake8\n" }],
  [
    "npm run lint:ship",
    "no checks that ARC knows: `npm run lint:ship`",
    node({ "lint:ship": "eslint . && npm publish" }),
  ],
  ["cargo publish", "no checks that ARC knows: `cargo publish`"],
  ["npm run lint:db", "it needs a service", node({ "lint:db": "node db.js" }), { services: { db: {} } }],
  ["docker run lint", "it needs a service"],
  ["npx nx run-many -t lint", "cannot tell"],
  ["cargo clippy || true", "CI lets it fail"],
  [{ run: "cargo clippy", "continue-on-error": true }, "CI lets it fail"],
  ["cargo clippy --target ${{ env.TARGET }}", "GitHub's variables"],
  ['test -z "$(gofmt -l .)"', "the commands around it"],
  [{ run: "node generate.js\nnpx tsc", "working-directory": "bench" }, "the commands around it", { "bench/a.ts": "" }],
  [{ run: "npx biome ci", "working-directory": "other-checkout" }, "the commands around it"],
  [{ run: "mypy", shell: "python" }, "or shell"],
  ["npx tsc -p .\\web", "or shell", {}, { "runs-on": "windows-2022" }],
  ["npx markdownlint -f .", "it rewrites files"],
  ["phpstan analyse --generate-baseline", "it rewrites files"],
  ["cargo-sort", "it rewrites files"],
  ["tox -e ${{ inputs.python }}", "`tox -e $inputs.python` (ci.yml)"],
  ["flake8 --exit-zero", "CI lets it fail"],
  ["make lint", "`make lint` (ci.yml): ARC cannot tell", { Makefile: "%:\n\t./tasks $*\n" }],
  ["npm run lint:db", "or a secret", node({ "lint:db": "node db.js" }), { env: { DB: "${{ secrets.DB }}" } }],
  [{ uses: "crate-ci/typos@v1" }, "crate-ci/typos (ci.yml): it is an action"],
  ["npm run test:slow", "`npm run test:slow` (ci.yml)", node({ "test:slow": "jest slow/" })],
])("%j is not taken, and is named: %s", async (step, reason, files = {}, job = {}) => {
  const { added, text } = await compare({ ...RUST, ...files, ...ci([step], job) });
  expect(added).toEqual({});
  expect(text).toContain(reason);
});

test.each([["schedule"], [{ push: { tags: ["v*"] } }]])("a workflow on %j says nothing of a change", async (on) => {
  expect(await compare({ ...RUST, ...ci(["cargo clippy"], {}, on) })).toMatchObject({ added: {}, text: undefined });
});

test.each([false, "${{ always() && startsWith(github.ref, 'refs/tags/') }}", "github.event_name == 'release'"])(
  "neither does a job or a step with `if: %s`",
  async (condition) => {
    for (const workflow of [ci(["cargo clippy"], { if: condition }), ci([{ run: "cargo clippy", if: condition }])])
      expect(await compare({ ...RUST, ...workflow })).toMatchObject({ added: {}, text: undefined });
  },
);

test.each([
  ["npx eslint . --fix", false],
  ["npx prettier --write .", true],
])("beside an ESLint gate, `%s` in CI asks for attention: %s", async (step, needsAttention) => {
  const project = new Folder(projectWith(ci([step])));
  expect(await compareWithCi(project, { lint: "eslint ." })).toMatchObject({ needsAttention });
});

test.each([
  "rsync -a . host:site",
  "env A=1 ship",
  "find . -exec mangle {} +",
  "find . -name '*.js' -delete",
  "echo 1 > src/version.js",
])("of a lint script that also runs `%s`, only the linter is taken", async (more) => {
  const { added } = await compare({ ...node({ "lint:all": `eslint . && ${more}` }), ...ci(["npm run lint:all"]) });
  expect(added).toEqual({ lint: "npx --no-install eslint ." });
});

test("ruff is kept from rewriting files where its settings say so", async () => {
  const files = { "pyproject.toml": "[tool.ruff]\nfix = true\n", ...ci(["ruff check src"]) };
  expect((await compare(files)).gates).toEqual({ lint: "python3 -m ruff check --no-fix ." });
});

test("a folder that CI never builds gets no gate beside a project with tests", async () => {
  const files = { "mix.exs": "", "test/a.exs": "", "android/build.gradle": "", ...ci(["mix test"]) };
  expect(Object.values((await compare(files)).gates)).toEqual(["mix compile", "mix test"]);
});

test("one command that runs two detected tools takes the place of both", async () => {
  const files = {
    "pyproject.toml": "[tool.ruff]\n[tool.mypy]\n[tool.pytest]",
    Makefile: "vet:\n\truff check\n\tmypy\n",
  };
  expect(Object.values((await compare({ ...files, ...ci(["make vet"]) })).gates)).toEqual([
    "make vet",
    "python3 -m pytest",
  ]);
});

test("no script is a crash, and none gives a gate that rewrites or publishes", async () => {
  const root = projectWith({ ...RUST, [FILE]: "" });
  const words = [
    "cargo fmt",
    "cargo publish",
    "cargo clippy",
    "--fix",
    "cd",
    "..",
    "if",
    "; fi ;",
    "npm run",
    "*",
    "just",
  ];
  const piece = fc.constantFrom(...words, ..."&& || ; | ( ) ' \" ` \\ \n ${{ }} ${ $( <<E #".split(" "));
  const isSafe = async (pieces: string[]) => {
    fs.writeFileSync(path.join(root, FILE), JSON.stringify(ci([pieces.join(" ")])[FILE]));
    for (const gate of Object.values((await compare({}, root)).added))
      expect(gate).toMatch(/^(cd .* && )?cargo clippy(?!.* --fix( |$))/s);
  };
  await fc.assert(fc.asyncProperty(fc.array(piece, { maxLength: 8 }), isSafe), { seed: 17, numRuns: 300 });
});

describe("a workflow's file", () => {
  const text = "on: push\njobs:\n  a:\n    steps:\n      - run: |\n          cargo clippy \\\n            --all\n";
  const saved = (bytes: Buffer | string) => {
    const root = projectWith({ ...RUST, [FILE]: "" });
    fs.writeFileSync(path.join(root, FILE), bytes);
    return compare({}, root);
  };

  test.each([text, `\uFEFF${text.replaceAll("\n", "\r\n")}`, Buffer.from(`\uFEFF${text}`, "utf16le")])(
    "reads the same however it was saved (%#)",
    async (bytes) => expect((await saved(bytes)).added).toEqual({ lint: "cargo clippy --all" }),
  );

  test.each(["", "jobs: [", "- a", "a: &a [*a]", "\0\xff"])("that holds %j is named", async (broken) => {
    expect((await saved(broken)).text).toBe(`${FILE} could not be read as a workflow, so its checks are unknown.`);
  });
});

const NO_TESTS = expect.stringContaining("No gate runs tests");

test.each<[Files, Record<string, string>, unknown[]]>([
  [node({}), { test: "npm test" }, []],
  [{ "run.py": "" }, { test: "./run-all" }, []],
  [node({ test: "eslint ." }), { test: "npm test" }, [NO_TESTS]],
  [
    { "package.json": { scripts: { build: "vite build" } }, "composer.json": {}, "phpunit.xml": "" },
    { build: "npm run build" },
    [NO_TESTS, "No gate tests the PHP code. `vendor/bin/phpunit` may do that."],
  ],
  [
    { "CMakeLists.txt": "project(a)\nadd_test(a)", Makefile: "test:\n\t./demo\n" },
    { test: "make test" },
    [expect.stringContaining("No gate tests the CMake code. `ctest")],
  ],
  [
    { ...node({}), "api/go.mod": "", "Package.swift": "", "Sources/a.swift": "" },
    { test: "npm test" },
    ["No gate checks the Swift code, and ARC found no tests for it.", expect.stringContaining("the Go code in api/")],
  ],
  [
    { ...RUST, "package.json": {}, "eslint.config.js": "", "requirements.txt": "", "docs/conf.py": "" },
    { unit: "cargo test" },
    [],
  ],
  [{ "package.json": {}, "deno.json": {}, "src/a.ts": "", "a_test.ts": "" }, { test: "deno test" }, []],
  [
    { ...RUST, ...ci(["cargo test --all"], { services: { redis: {} } }) },
    { unit: "cargo test" },
    [expect.stringContaining("CI runs the tests of the gate unit only beside a service (redis).")],
  ],
  [
    { ...RUST, Makefile: "db:\n\tdocker compose --profile all up -d\n", ...ci(["make db", "cargo test"]) },
    { unit: "cargo test" },
    [expect.stringContaining("only beside a service. ARC starts none")],
  ],
  [
    {
      ...RUST,
      ...ci(["cargo test"], { services: { db: {} } }),
      ".github/workflows/unit.yml": ci(["cargo test"])[FILE],
    },
    { unit: "cargo test" },
    [],
  ],
])("in %j the gates %j leave the gaps %j", async (files, gates, gaps) => {
  expect(await gapsOf(new Folder(projectWith(files)), gates)).toEqual(gaps);
});
