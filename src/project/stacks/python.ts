import { findExecutable } from "../../os/executable.ts";
import { shellWord } from "../../text/format.ts";
import type { Folder } from "../folder.ts";
import { MAKEFILES } from "../manifests.ts";
import type { Formatter, Stack } from "./stack.ts";

const MANIFESTS = ["pyproject.toml", "setup.py", "setup.cfg", "requirements.txt", "Pipfile", "tox.ini", "pytest.ini"];
const REQUIREMENTS = ["requirements-dev.txt", "requirements-test.txt", "dev-requirements.txt", "requirements/dev.txt"];
const HAS_ENVIRONMENT: Record<string, string> = {
  uv: 'test -d .venv || test -d "$UV_PROJECT_ENVIRONMENT"',
  poetry: "poetry env info --path",
  pipenv: "pipenv --venv",
};
const TEST_FILE = /(^|\/)(test_[^/]*|[^/]*_test|tests)\.py$/;

interface Environment {
  name: string;
  python: string;
  /** The command that starts an installed tool. */
  tool(name: string): string;
  /** It is the project's, and not the machine's. */
  isOwn: boolean;
  setup?: string;
  /** Fails when `tool` would first make an environment. */
  exists?: string;
}

export function detectPython(folder: Folder): Stack | undefined {
  const hasLooseTests = [...folder.files(), ...folder.child("tests").files()].some((file) => TEST_FILE.test(file));
  if (!folder.has(...MANIFESTS) && !hasLooseTests) return undefined;
  const settings = [...MANIFESTS, ...REQUIREMENTS].map((file) => folder.read(file) ?? "").join("\n");
  const environment = environmentOf(folder, settings);
  const usesRuff = folder.has("ruff.toml", ".ruff.toml") || /^\[tool\.ruff\b/m.test(settings);
  const usesFlake8 = folder.has(".flake8") || /^\[flake8\]/m.test(settings);
  // With this setting a plain `ruff check` rewrites files, and passes.
  const fixes = /^fix *= *true/m.test(`${settings}\n${folder.read("ruff.toml", ".ruff.toml")}`);
  const linter = usesRuff
    ? `${environment.tool("ruff")} check${fixes ? " --no-fix" : ""} .`
    : environment.tool("flake8");
  return {
    name: environment.name,
    sources: /\.py$/,
    runs: /\b(python[\d.]*|pytest|tox|nox|coverage|mypy|pyright|ruff|flake8|(uv|poetry|pipenv|pdm|hatch) (run|test))\b/,
    gates: {
      typecheck: typecheckGate(folder, settings, environment),
      lint: usesRuff || usesFlake8 ? linter : undefined,
      test: testGate(folder, settings, environment),
    },
    formatter: ruffFormatter(folder, settings, environment),
    launch: (tool) => (environment.isOwn && settings.includes(tool) ? environment.tool(tool) : tool),
    setup: environment.setup,
  };
}

function environmentOf(folder: Folder, settings: string): Environment {
  const managed = (name: string, run: string, setup?: string): Environment => ({
    name: `Python (${name})`,
    python: `${run} python`,
    tool: (tool) => `${run} ${tool}`,
    isOwn: true,
    setup,
    exists: HAS_ENVIRONMENT[name],
  });
  if (folder.has("uv.lock")) {
    // Unlike a dependency group, an extra is installed only when it is asked for.
    const extra = /^\[project\.optional-dependencies\].*\n(?:(?!\[).*\n)*?(dev|tests?) *=/m.exec(settings)?.[1];
    const flag = extra ? ` --extra ${extra}` : "";
    return managed("uv", `uv run${flag}`, `uv sync --frozen${flag}`);
  }
  if (folder.has("poetry.lock")) return managed("poetry", "poetry run", "poetry install --no-interaction");
  if (/^\[tool\.uv\b/m.test(settings)) return managed("uv", "uv run");
  if (/^\[tool\.poetry\b/m.test(settings)) return managed("poetry", "poetry run");
  if (folder.has("Pipfile.lock")) return managed("pipenv", "pipenv run", "pipenv sync --dev");
  const local = [".venv/bin/python", "venv/bin/python"].find((file) => folder.has(file));
  const python = local ?? (findExecutable("python3") || !findExecutable("python") ? "python3" : "python");
  // `python -m` puts the project on the import path. A linter is often installed apart from any interpreter.
  const standsAlone = (tool: string): boolean => tool !== "pytest" && !local && findExecutable(tool) !== undefined;
  return {
    name: "Python",
    python,
    isOwn: local !== undefined,
    tool: (tool) => (standsAlone(tool) ? tool : `${python} -m ${tool}`),
  };
}

/** Many projects lint with ruff and format with something else, so its settings alone are no sign. */
function ruffFormatter(folder: Folder, settings: string, { tool, exists }: Environment): Formatter | undefined {
  const hasSection = /^\[format\]/m.test(folder.read("ruff.toml", ".ruff.toml") ?? "");
  const texts = [settings, folder.read(".pre-commit-config.yaml"), folder.read(...MAKEFILES)];
  if (!hasSection && !/^[^#\n]*\bruff[ .-]format\b/m.test(texts.join("\n"))) return undefined;
  return { name: "ruff", check: `${tool("ruff")} format --check .`, runs: /\bruff format\b/, isInstalled: exists };
}

function typecheckGate(folder: Folder, settings: string, { tool }: Environment): string | undefined {
  const mypy = `${folder.read("mypy.ini", ".mypy.ini") ?? ""}\n${settings}`;
  const section = /^\[(?:tool\.)?mypy\].*((?:\r?\n(?!\[).*)*)/m.exec(mypy)?.[1];
  if (section === undefined) return undefined;
  if (/^(files|packages|modules) *=/m.test(section)) return tool("mypy");
  return `${tool("mypy")} ${folder.has("src") ? "src" : "."}`;
}

function testGate(folder: Folder, settings: string, { python, tool }: Environment): string | undefined {
  if (folder.has("pytest.ini", "conftest.py", "tests/conftest.py") || /\bpytest\b/.test(settings))
    return tool("pytest");
  const tests = folder.files(3).filter((file) => TEST_FILE.test(file));
  const [first] = tests;
  if (first === undefined) return undefined;
  if (folder.has("manage.py")) return `${python} manage.py test`;
  const needsPytest = (file: string): boolean => {
    const text = folder.read(file) ?? "";
    return file.endsWith("_test.py") || /^(async )?def test|\bpytest\b/m.test(text) || !/unittest|TestCase/.test(text);
  };
  if (tests.some(needsPytest)) return tool("pytest");
  // Discovery enters only packages.
  const start = first.split("/").slice(0, -1).join("/");
  const isReached = !start || folder.has(`${start.split("/")[0]}/__init__.py`);
  return `${python} -m unittest discover${isReached ? "" : ` -s ${shellWord(start)}`}`;
}
