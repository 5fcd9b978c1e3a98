import { expect, test } from "vitest";
import { changedSettings } from "../../../src/verify/guards/flags/settings.ts";
import { changesOf, type Files } from "./change.ts";

const changed = async (files: Files, edits: Files) =>
  (await changedSettings(await changesOf(files, edits))).map(({ path }) => path);

test.each([
  "vitest.config.ts",
  "web/jest.e2e.config.js",
  ".eslintrc.json",
  ".eslintignore",
  "biome.json",
  "tsconfig.build.json",
  "tests/conftest.py",
  "ruff.toml",
  ".golangci.yml",
  "clippy.toml",
  "config/checkstyle.xml",
])("%s counts when it is added, changed, renamed or deleted", async (path) => {
  expect(await changed({}, { [path]: "a\n" })).toEqual([path]);
  expect(await changed({ [path]: "a\n" }, { [path]: "b\n" })).toEqual([path]);
  expect(await changed({ [path]: "a\n" }, { [path]: null, "old.bak": "a\n" })).toEqual(["old.bak"]);
  expect(await changed({ [path]: "a\n" }, { [path]: null })).toEqual([path]);
});

test.each(["src/config.ts", "webpack.config.js", "test/fixtures/a/tsconfig.json"])("%s does not", async (path) => {
  expect(await changed({ [path]: "a\n" }, { [path]: "b\n" })).toEqual([]);
});

test.each([
  ["package.json", '{"version": "OTHER", "jest": {"bail": "SETTING"}}'],
  ["package.json", '{"scripts": {"start": "OTHER", "test:unit": "SETTING"}}'],
  ["vite.config.ts", "export default { base: OTHER, test: { /* OTHER */ bail: SETTING } };"],
  ["pyproject.toml", '[project]\nname = "OTHER"\n\n[tool.ruff.lint]\n# OTHER\nignore = ["SETTING"]\n'],
  ["setup.cfg", "[tool:pytest]\naddopts = SETTING\n[metadata]\nname = OTHER\n"],
  ["tox.ini", "[tox]\nenvlist = OTHER\n[flake8]\nignore = SETTING\n"],
  ["Cargo.toml", '[dependencies]\na = "OTHER"\n[lints.clippy]\nall = "SETTING"\n'],
  ["pom.xml", "<plugin><artifactId>maven-surefire-plugin</artifactId><version>OTHER</version><a>SETTING</a></plugin>"],
  ["build.gradle", "version = OTHER\ntest {\n  exclude SETTING\n}\n"],
])("in %s only the settings count: %s", async (path, text) => {
  expect(await changed({ [path]: text }, { [path]: text.replace("SETTING", "new") })).toEqual([path]);
  expect(await changed({ [path]: text }, { [path]: text.replaceAll("OTHER", "new") })).toEqual([]);
});

test("a new script is no changed setting", async () => {
  const running = (scripts: object) => ({ "package.json": JSON.stringify({ scripts }) });
  expect(await changed(running({ test: "jest" }), running({ test: "jest", lint: "eslint" }))).toEqual([]);
});

test("only the settings of a project that the change creates are left out", async () => {
  const python = { "api/pyproject.toml": "[tool.ruff]\na = 1\n", "api/tests/conftest.py": "a = 1\n" };
  expect(await changed({}, { ...python, "pytest.ini": "b\n" })).toEqual(["pytest.ini"]);
  expect(await changed({ "api/setup.py": "setup()\n" }, python)).toEqual(Object.keys(python));
  expect(await changed({}, { "package.json": "{}", "conftest.py": "a = 1\n" })).toEqual(["conftest.py"]);
});
