import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { planCriteria } from "../../src/verify/criteria.ts";
import { projectWith } from "../support/project.ts";

const GATES = { typecheck: "npm run typecheck", test: "npm test" };
const TOOLS = ["node", "npm", "npx", "make", "go", "cargo", "pytest", "python3", "sh", "rm", "uv"];
const FILES = {
  "package.json": {
    scripts: {
      test: "vitest",
      typecheck: "tsc --noEmit",
      lint: "eslint .",
      tidy: "eslint --fix .",
      deploy: "./ship",
      start: "node .",
    },
  },
  Makefile: "validate:\n\t./check\ninstall:\n\tcp a /usr/bin\n",
  "node_modules/.bin/vitest": "",
  "lint.mjs": "",
  "server.js": "",
  gradlew: "",
  "scripts/check.sh": "",
  "scripts/deploy.sh": "",
};

const planIn = (root: string, criteria: object[], gates: object = GATES) =>
  planCriteria({ acceptanceCriteria: criteria, feedback: [] }, gates, root);

/** The checks as text, and "judge" when the judge is needed too. */
function proofOf(text: string, { files = FILES as object, gates = GATES as object, tools = TOOLS } = {}) {
  const [{ checks, judged }] = planIn(projectWith(files, tools), [{ text }], gates);
  return [
    ...checks.map((check) => (check.gate ? `gate ${check.gate}` : check.command.join(" "))),
    ...(judged ? ["judge"] : []),
  ];
}

test("a verify runs in a shell as it is written, and covers its whole criterion", () => {
  const criteria = [
    { text: "It is quick", verify: "./bench | grep ok" },
    { text: "It works", verify: "npm test" },
    { text: "It is pretty" },
  ];
  expect(planIn(projectWith({}), criteria)).toEqual([
    { number: 1, text: "It is quick", isVerify: true, checks: [{ command: "./bench | grep ok" }], judged: false },
    { number: 2, text: "It works", isVerify: true, checks: [{ gate: "test" }], judged: false },
    { number: 3, text: "It is pretty", isVerify: false, checks: [], judged: true },
  ]);
});

test.each([
  ["Typecheck passes", "gate typecheck"],
  ["TypeScript compiles cleanly.", "gate typecheck"],
  ["No type errors", "gate typecheck"],
  ["tsc --noEmit passes clean", "gate typecheck"],
  ["Run `bun run typecheck` to ensure no type errors", "gate typecheck"],
  ["All existing tests still pass", "gate test"],
  ["The test suite is green", "gate test"],
  ["npm run test succeeds without errors", "gate test"],
  ["Run pnpm test to verify tests pass", "gate test"],
  ["Lint passes", "npm run lint"],
  ["`npm run lint` passes", "npm run lint"],
  ["`npm run build` succeeds", "npm run build"],
  ["pytest passes with no failures", "pytest"],
  ["Pytest passes", "pytest"],
  ["pytest -k empty tests/test_a.py passes", "pytest -k empty tests/test_a.py"],
  ["Test: `uv run pytest -q tests/a.py -k only_when` (passes)", "uv run pytest -q tests/a.py -k only_when"],
  ["Tests pass (`cargo test --release`)", "cargo test --release"],
  ["Build with `cargo check` passes", "cargo check"],
  ["go test ./... passes", "go test ./..."],
  ["go vet ./... reports no errors", "go vet ./..."],
  ["make validate passes", "make validate"],
  ["`node lint.mjs` passes with no errors", "node lint.mjs"],
  ["`node --test` passes", "node --test"],
  ["./scripts/check.sh exits with code 0", "./scripts/check.sh"],
  ["`sh scripts/check.sh cart` exits 0", "sh scripts/check.sh cart"],
  ["Run `npx vitest run a.test.ts` — all tests pass", "node_modules/.bin/vitest run a.test.ts"],
  ["`pnpm vitest run` passes", "node_modules/.bin/vitest run"],
  ["`python -m unittest` passes", "python3 -m unittest"],
  ["`./gradlew test` passes", "./gradlew test"],
])("%j is proven by %s alone", (text, check) => {
  expect(proofOf(text)).toEqual([check]);
});

test.each([
  ["Typecheck, lint and tests pass", ["gate typecheck", "npm run lint", "gate test"]],
  ["`npm test` passes and `node lint.mjs` exits 0", ["gate test", "node lint.mjs"]],
  ["pytest --collect-only completes in <0.5s", ["pytest --collect-only", "judge"]],
  ["`node lint.mjs` passes in under 0.5 s", ["node lint.mjs", "judge"]],
  ["`node lint.mjs` exits 0 and prints OK", ["node lint.mjs", "judge"]],
  ["Lint passes with no warnings", ["npm run lint", "judge"]],
  ["Tests pass with 90% coverage", ["gate test", "judge"]],
  ["Dead code is gone, and tests pass", ["gate test", "judge"]],
  ["Tests pass. The cart is covered.", ["gate test", "judge"]],
  ["`npm test` and `cowsay` pass", ["gate test", "judge"]],
])("%j is proven by %j", (text, checks) => {
  expect(proofOf(text)).toEqual(checks);
});

test.each([
  "make sure the old list passes through unchanged",
  "Make sure it passes",
  "go to the cart and the check passes",
  "go build the page so that it passes",
  "pytest collection for these files passes",
  "The page passes `npm test` to the shell",
  "`node lint.mjs` passes the flag on",
  "Integration tests pass",
  "New tests for the cart pass",
  "Build passes",
  "`npm test` fails when the cart is empty",
  "`npm test` does not pass",
  "`node lint.mjs` never exits 0",
  "`node lint.mjs` no longer passes",
  "`node lint.mjs` exits with code 2",
  "`node lint.mjs` exits 0 on valid input",
  "`node lint.mjs` passes only if the file is there",
  "`node lint.mjs` passes, unless the file is missing",
  "`node lint.mjs` passes with STRICT=1",
  "When the flag is set, `node lint.mjs` passes",
  "In packages/web, `npm run lint` passes",
  "cd web; npm run lint passes",
  "`rm -rf src` passes",
  "node --version; touch ~/ran passes",
  "`npm test && rm -rf src` passes",
  "`pytest > out.txt` passes",
  "`pytest $(cat list)` passes",
  "`CGO_ENABLED=0 go build` succeeds",
  "`node -e 'process.exit()'` passes",
  "`node --test --import data:text/javascript,1` passes",
  "`python3 -c 'import shop'` exits with code 0",
  "`sh -c true` passes",
  "`go test -exec rm` passes",
  "npm install completes without errors",
  "`npm publish` succeeds",
  "`npm run deploy` succeeds",
  "`npm run start` exits 0",
  "`npm run tidy` passes",
  "`npm test --script-shell=rm` passes",
  "`npm test -- --watch` passes",
  "`make install` succeeds",
  "`make validate CC=rm` succeeds",
  "`cargo publish` succeeds",
  "`./gradlew bootRun` succeeds",
  "`sh scripts/deploy.sh` succeeds",
  "`node server.js` exits 0",
  "`node missing.js` passes",
  "`npx eslint .` passes",
  "`npx --yes vitest` passes",
  "`uv run --with requests pytest` passes",
  "`pytest ../other` passes",
  "`pytest --rootdir=/etc` passes",
  "`/bin/true` passes",
  "ruff check passes with no errors",
  "",
])("%j goes to the judge, and nothing is run", (text) => {
  expect(proofOf(text)).toEqual(["judge"]);
});

test("a kind of check means all the gates of that kind", () => {
  expect(proofOf("Tests pass", { gates: { test: "a", "test-python": "b", lint: "c" } })).toEqual([
    "gate test",
    "gate test-python",
  ]);
});

test("a command that is a gate maps to it, whatever it is", () => {
  expect(proofOf("`just ci | tee log` passes", { gates: { all: "just ci | tee log" } })).toEqual(["gate all"]);
  expect(proofOf("ruff check passes", { gates: { lint: "uv run ruff check ." } })).toEqual(["gate lint"]);
});

test.each([
  [{ gates: { test: "uv run --extra dev pytest" } }, "uv run --extra dev pytest -k a"],
  [{ gates: { test: "python3 -m pytest" } }, "python3 -m pytest -k a"],
  [{ files: { "uv.lock": 'name = "pytest"' } }, "uv run pytest -k a"],
  [{ files: { ".venv/bin/pytest": "" } }, ".venv/bin/pytest -k a"],
  [{ tools: [] }, "judge"],
])("with %j a bare tool starts as %s", (project, check) => {
  expect(proofOf("`pytest -k a` passes", project)).toEqual([check]);
});

test("a script counts once the story has created it, unless it links out of the repository", () => {
  const root = projectWith({ "../outside.js": "" }, TOOLS);
  const checks = () => planIn(root, [{ text: "`node check.js 'two words'` passes" }])[0].checks;
  fs.symlinkSync("../outside.js", path.join(root, "check.js"));
  expect(checks()).toEqual([]);
  fs.rmSync(path.join(root, "check.js"));
  fs.writeFileSync(path.join(root, "check.js"), "");
  expect(checks()).toEqual([{ command: ["node", "check.js", "two words"] }]);
});
