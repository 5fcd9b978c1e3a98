import { expect, it } from "vitest";
import { fixCommand } from "../../../src/verify/commands/fix-command.ts";
import { projectWith } from "../../support/project.ts";

const NPX = "npx --no-install";

it("gives the configured fix, and none when it is turned off", () => {
  const root = projectWith({});
  expect(fixCommand({ run: "eslint .", fix: "make tidy" }, root)).toBe("make tidy");
  expect(fixCommand({ run: "eslint .", fix: false }, root)).toBeUndefined();
});

it.each([
  ["prettier --check .", "prettier --write ."],
  [
    "npx prettier src/*.js 'lib/**/*.{js,ts}' -l --no-semi",
    `${NPX} prettier --write src/*.js 'lib/**/*.{js,ts}' --no-semi`,
  ],
  ["bunx prettier -c .", "bunx --no-install prettier --write ."],
  ["prettier --check . || (echo untidy && exit 1)", "prettier --write ."],
  [
    "./node_modules/.bin/biome check --error-on-warnings .",
    "./node_modules/.bin/biome check --write --error-on-warnings .",
  ],
  ["npx @biomejs/biome ci src", `${NPX} @biomejs/biome check --write src`],
  ["pnpm exec biome format", "pnpm exec biome format --write"],
  ["biome lint --unsafe .", "biome lint --write ."],
  [`${NPX} eslint -c strict.js -- src`, `${NPX} eslint --fix -c strict.js -- src`],
  ["cd 'my web' && env MODE='a b' eslint .", "cd 'my web' && MODE='a b' eslint --fix ."],
  ["uv run --extra dev ruff check src", "uv run --extra dev ruff check --fix --no-unsafe-fixes src"],
  ["ruff check --no-fix --unsafe-fixes --select I", "ruff check --fix --no-unsafe-fixes --select I"],
  [".venv/bin/python -m ruff format --check --diff .", ".venv/bin/python -m ruff format ."],
  ['test -z "$(gofmt -l .)"', "gofmt -w ."],
  ["test -z $(gofmt -l *.go)", "gofmt -w *.go"],
  ['cd api && [ -z "$(gofmt -s -l cmd pkg 2>&1 | tee /dev/stderr)" ] && go vet ./...', "cd api && gofmt -w -s cmd pkg"],
  ['if [ -n "$(gofmt -l .)" ]; then exit 1; fi', "gofmt -w ."],
  ['out=$(gofmt -d .) && echo "$out" && test -z "$out" && cargo fmt --check', "gofmt -w .; cargo fmt"],
  ["! gofmt -l . | grep .", "gofmt -w ."],
  ["gofmt -l . | (! grep .)", "gofmt -w ."],
  ["cargo fmt --all -- --check", "cargo fmt --all"],
  ["cargo +nightly fmt --check -- --config max_width=80", "cargo +nightly fmt -- --config max_width=80"],
  ["rustfmt --edition 2021 --check src/lib.rs", "rustfmt --edition 2021 src/lib.rs"],
  ["prettier --check . && tsc && eslint .", "eslint --fix .; prettier --write ."],
  ["set -e\n# Style first\neslint \\\n  src\nprettier -c . # all of it\n", "eslint --fix src; prettier --write ."],
  ["cd web && eslint . && cd ../api && cargo fmt --check", "(cd web && eslint --fix .); (cd api && cargo fmt)"],
])("mends %s", (run, fix) => {
  expect(fixCommand({ run }, projectWith({}))).toBe(fix);
});

it.each<[string, Record<string, string>, string]>([
  ["npm run lint", { lint: "eslint src/**/*.js" }, "npm run lint -- --fix"],
  ["pnpm lint", { lint: "biome check ." }, "pnpm lint --write"],
  ["yarn run lint", { lint: "ruff check ." }, "yarn run lint --fix --no-unsafe-fixes"],
  ["npm run lint -- src", { lint: "eslint --quiet" }, `${NPX} eslint --fix --quiet src`],
  ["npm run lint", { lint: "npx eslint ." }, `${NPX} eslint --fix .`],
  ["npm run lint", { lint: "biome ci ." }, `${NPX} biome check --write .`],
  ["npm run lint", { lint: "eslint . && tsc" }, `${NPX} eslint --fix .`],
  ["npm run lint", { lint: "eslint .", postlint: "./deploy" }, `${NPX} eslint --fix .`],
  ["npm test", { pretest: "npm run lint", test: "jest", lint: "eslint ." }, "npm run lint -- --fix"],
  ["npm run all", { all: "npm run lint", lint: "eslint ." }, "npm run lint -- --fix"],
  ["pnpm run style", { style: 'prettier -c "**/*.md"' }, "pnpm exec prettier --write '**/*.md'"],
  ["bun run style", { style: "eslint . && prettier -c ." }, "bun run eslint --fix .; bun run prettier --write ."],
  ["yarn style", { style: "prettier -c .", prettier: "prettier -c docs" }, `${NPX} prettier --write .`],
  ["yarn run eslint .", {}, "yarn run eslint --fix ."],
  ["npm run style", { style: 'test -z "$(gofmt -l .)"' }, "gofmt -w ."],
])("mends %s with the scripts %j", (run, scripts, fix) => {
  expect(fixCommand({ run }, projectWith({ "package.json": { scripts } }))).toBe(fix);
});

it("follows a script into its folder", () => {
  const root = projectWith({ "web/package.json": { scripts: { lint: "eslint .", style: "prettier -c ." } } });
  expect(fixCommand({ run: "cd web && npm run lint" }, root)).toBe("cd web && npm run lint -- --fix");
  expect(fixCommand({ run: "npm --prefix web run style" }, root)).toBe(`cd web && ${NPX} prettier --write .`);
});

it("starts a script's tool from PATH only when the project has none of its own", () => {
  const files = { "package.json": { scripts: { style: "prettier -c ." } } };
  const fixIn = (all: typeof files) => fixCommand({ run: "npm run style" }, projectWith(all, ["prettier"]));
  expect(fixIn(files)).toBe("prettier --write .");
  expect(fixIn(Object.assign({ "node_modules/.bin/prettier": "" }, files))).toBe(`${NPX} prettier --write .`);
});

it.each([
  "tsc",
  "make lint",
  "prettier .",
  "prettier --check --write .",
  "eslint --fix .",
  "eslint --print-config a.js",
  "eslint-config-prettier a.js",
  "biome migrate",
  "ruff format .",
  "gofmt -l",
  "cargo fmt",
  "cargo clippy",
  "npx --yes prettier --check .",
  "npx prettier@3 --check .",
  "pnpm dlx prettier --check .",
  "uvx ruff check .",
  "eslint $FILES",
  "eslint ${",
  "eslint `cat files`",
  'test -z "$(gofmt -l $(git ls-files))"',
  "git ls-files | xargs eslint",
  "tsc || eslint .",
  'echo "eslint ."',
  "(cd web && tsc) && eslint .",
  "cd $WEB && eslint .",
  "cd .. && eslint .",
  "cd /srv && eslint .",
  ". venv/bin/activate && ruff check .",
  "PATH=tools; eslint .",
  "npm run eslint",
  "npm run loop",
  "npm run lint --workspaces",
])("has no fix for %s", (run) => {
  const root = projectWith({ "package.json": { scripts: { lint: "eslint .", loop: "npm run loop" } } });
  expect(fixCommand({ run }, root)).toBeUndefined();
});
