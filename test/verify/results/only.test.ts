import { expect, it } from "vitest";
import { onlyCommand } from "../../../src/verify/results/only.ts";
import { type Files, folderWith } from "./support.ts";

const scripts = (all: Files): Files => ({ "package.json": JSON.stringify({ scripts: all }) });
const JS = "test/a.test.js";

it("quotes the files in the user's own command", () => {
  const gate = { run: "make test", only: "run {{files}} --fast" };
  expect(onlyCommand(gate, ["it's $&.js", "-a.js"], folderWith())).toBe("run 'it'\\''s $&.js' ./-a.js --fast");
  expect(onlyCommand(gate, [], folderWith())).toBeUndefined();
});

it.each<[string, Files, string, string]>([
  ["npm test", scripts({ test: "node --test test/*.js" }), JS, `node --test ${JS}`],
  ["node --import tsx --test --test-concurrency=1 test", {}, JS, `node --import tsx --test-concurrency=1 --test ${JS}`],
  [
    "pnpm test",
    {
      ...scripts({ test: "npm run unit -- --coverage", unit: "TZ='a b' vitest -c unit.ts src" }),
      "node_modules/.bin/vitest": "",
    },
    JS,
    `PATH="$PWD/node_modules/.bin:$PATH" TZ='a b' vitest run ${JS} -c unit.ts --coverage.enabled=false`,
  ],
  [
    "pnpm test",
    scripts({ lint: "eslint . && prettier -c src", test: "pnpm lint && tsc -p . --noEmit && vitest run --typecheck" }),
    JS,
    `vitest run ${JS} --typecheck --coverage.enabled=false`,
  ],
  ["npm test -- --fix", scripts({ pretest: "xo", test: "mocha && eslint ." }), JS, `mocha ${JS}`],
  ["ruff check . && pytest", {}, "tests/a.py", "pytest tests/a.py"],
  ["npx jest --ci", {}, JS, `npx jest --runTestsByPath ${JS} --ci --coverage=false`],
  [
    "npm --prefix web test",
    { "web/package.json": '{"scripts":{"test":"mocha -r x \'test/**\'"}}' },
    `web/${JS}`,
    `cd web && mocha ${JS} -r x`,
  ],
  ["uv run pytest -q tests --cov=shop", {}, "tests/a.py", "uv run pytest tests/a.py -q --cov=shop --cov-fail-under=0"],
  [
    "go test -race ./...",
    { "a_test.go": "func TestA(t *T) {}\nfunc TestB(t *T) {}" },
    "a_test.go",
    "go test . '-run=^(TestA|TestB)$' -race",
  ],
  ["cargo test --locked", {}, "tests/api.rs", "cargo test --test api --locked"],
])("narrows %s", (run, files, file, expected) => {
  expect(onlyCommand({ run }, [file], folderWith(files))).toBe(expected);
});

it.each<[string, Files, string]>([
  ["make test", {}, JS],
  ["npm test", scripts({ test: "tsc && jest" }), JS],
  ["npm test", scripts({ pretest: "tsc", test: "jest" }), JS],
  ["npm test", scripts({ test: "npm test" }), JS],
  ["npm test", scripts({ test: "npm run lint && jest", lint: "eslint . && node build.js" }), JS],
  ["npm test", scripts({ test: "npm run lint && jest" }), JS],
  ["tsc --noEmit false && jest", {}, JS],
  ["mocha && jest", {}, JS],
  ["eslint .", {}, JS],
  ["npm test --workspaces", scripts({ test: "jest" }), JS],
  ["jest $FLAGS", {}, JS],
  ["jest --unknown word", {}, JS],
  ["jest", {}, "tests/a.py"],
  ["cd web && jest", {}, JS],
  ["node run.js --test", {}, JS],
  ["node --test", {}, "test/[id].test.js"],
  ["node --test dist", {}, "src/a.test.ts"],
  ["mocha", { ".mocharc.yml": "spec: test/**" }, JS],
  ["cargo test", {}, "src/lib.rs"],
])("is not sure of %s with %j and %s", (run, files, file) => {
  expect(onlyCommand({ run }, [file], folderWith(files))).toBeUndefined();
});
