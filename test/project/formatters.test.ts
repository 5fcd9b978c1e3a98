import { expect, it } from "vitest";
import { detectFormatters, detectGates } from "../../src/project/detect.ts";
import { projectWith } from "../support/project.ts";

type Files = Record<string, string | object>;

const node = (manifest: object = {}, more: Files = {}): Files => ({ "package.json": manifest, ...more });
const checksOf = (files: Files) =>
  detectFormatters(projectWith({ ".git/HEAD": "", ...files }, ["python3"])).map(({ check }) => check);
const prettier = (args = ".", start = "npx --no-install") => `${start} prettier --check ${args}`;
const BIOME = "npx --no-install biome format";
const LINTING_BIOME = '{\n  // Prettier formats.\n  "formatter": { "enabled": false }\n}';

it.each<[Files, string]>([
  [node({}, { ".prettierrc.json": "{}", "biome.json": "{}" }), prettier()],
  [node({ prettier: {} }, { "pnpm-lock.yaml": "" }), prettier(".", "pnpm exec")],
  [node({ devDependencies: { prettier: "3" } }, { "biome.jsonc": LINTING_BIOME }), prettier()],
  [node({ scripts: { format: 'prettier --write --cache "src/**/*.ts"' } }), prettier('"src/**/*.ts"')],
  [node({ scripts: { format: "prettier -w src && ./publish" }, prettier: {} }), prettier()],
  [node({ scripts: { prettier: "prettier --write ." } }, { "yarn.lock": "" }), prettier()],
  [
    node({ scripts: { format: "prettier -w . --ignore-path .gitignore" } }),
    prettier(". --ignore-path .gitignore '!.arc' '!COPILOT.md'"),
  ],
  [node({}, { "biome.json": "{}" }), `${BIOME} .`],
  [node({ scripts: { fmt: "biome format --write --verbose" } }, { ".prettierrc": "" }), `${BIOME} --verbose .`],
  [node({ scripts: { "format:check": "biome format ./src" } }), `${BIOME} ./src`],
  [{ "web/package.json": { prettier: {} } }, "cd web && npx --no-install prettier --check ."],
  [{ "pyproject.toml": "[tool.ruff.format]", "uv.lock": "" }, "uv run ruff format --check ."],
  [{ "setup.py": "", "ruff.toml": "[format]" }, "python3 -m ruff format --check ."],
  [{ "setup.py": "", ".pre-commit-config.yaml": "  - id: ruff-format" }, "python3 -m ruff format --check ."],
  [{ "Cargo.toml": "[workspace]" }, "cargo fmt --all --check"],
])("finds the formatter of %j", (files, check) => {
  expect(checksOf(files)).toEqual([check]);
});

it.each<Files>([
  node({ scripts: { format: "dprint fmt" } }),
  node({}, { "biome.json": LINTING_BIOME }),
  { "pyproject.toml": "[tool.ruff]\n# no ruff format here\n[tool.black]" },
])("finds none in %j", (files) => {
  expect(checksOf(files)).toEqual([]);
});

it("makes no gate of it for a run without a config", () => {
  const root = projectWith(node({ scripts: { test: "jest", "format:check": "prettier -c ." } }));
  expect(detectGates(root)).toEqual({ test: "npm test" });
});
