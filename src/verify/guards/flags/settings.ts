import { posix } from "node:path";
import type { Changes, FileChange } from "../../../git/changes.ts";
import { parsePackageJson } from "../../../project/manifests.ts";
import { endOfBracket, readSource } from "../code/source.ts";
import { isTestData } from "../test-files.ts";

interface Stack {
  /** The names of the files that make a folder a project. */
  manifests: string[];
  /** Files that hold nothing but settings. */
  whole: RegExp;
  /** Files that hold other things too, each with the way to pick its settings out. */
  mixed: [name: RegExp, settingsIn: (text: string) => string[]][];
}

const PACKAGE_KEYS = "jest mocha ava tap c8 nyc eslintConfig eslintIgnore prettier stylelint xo standard".split(" ");
const CHECK_SCRIPT = /(^|[:_-])(pre|post)?(tests?|lint|typecheck|check|types|tsc)($|[:_-])/;
const PYTHON_TOOL =
  /^(tool[.:])?(pytest|ruff|mypy|(based)?pyright|ty|flake8|pycodestyle|pylint|black|isort|coverage)\b/;
const JAVA_TOOL = "surefire|failsafe|checkstyle|pmd|spotbugs|spotless|jacoco|detekt|ktlint";

const STACKS: Stack[] = [
  {
    manifests: ["package.json"],
    whole:
      /^((vitest|jest|playwright|cypress|ava|karma|eslint|prettier|stylelint)([.-][\w-]+)*\.(config|conf|workspace)\.[\w.]+|\.(mocha|eslint|oxlint|prettier|stylelint|nyc|c8|tap)rc(\.\w+)?|\.(eslint|prettier|stylelint)ignore|\.?biome\.jsonc?|[tj]sconfig.*\.json|mocha\.opts|\.editorconfig)$/,
    mixed: [
      [/^package\.json$/, (text) => PACKAGE_KEYS.map((key) => JSON.stringify(parsePackageJson(text)?.[key]) ?? "")],
      [/^vite\.config\.\w+$/, (text) => [...blocks(text, /\btest["']?: *(\{|[\w.]+)/g), ...standIns(text)]],
    ],
  },
  {
    manifests: ["pyproject.toml", "setup.py", "setup.cfg", "requirements.txt"],
    whole:
      /^(conftest\.py|\.?(pytest|mypy)\.ini|\.?(pytest|ruff|ty)\.toml|\.flake8|\.?pylintrc|pyrightconfig\.json|\.coveragerc|\.isort\.cfg)$/,
    mixed: [[/^(pyproject\.toml|setup\.cfg|tox\.ini)$/, (text) => sections(text, PYTHON_TOOL)]],
  },
  { manifests: ["go.mod"], whole: /^(\.golangci\.\w+|staticcheck\.conf|\.?revive\.toml)$/, mixed: [] },
  {
    manifests: ["Cargo.toml"],
    whole: /^\.?(clippy|rustfmt|nextest)\.toml$/,
    mixed: [
      [
        /^Cargo\.toml$/,
        (text) => [
          ...sections(text, /^((workspace\.)?lints|test|profile\.test)\b/),
          ...(text.match(/^(autotests|(doc)?test) *=.*/gm) ?? []),
        ],
      ],
    ],
  },
  {
    manifests: ["pom.xml", "build.gradle", "build.gradle.kts"],
    whole: new RegExp(String.raw`^((${JAVA_TOOL}|testng)[\w.-]*\.(xml|ya?ml)|junit-platform\.properties)$`),
    mixed: [
      [/^pom\.xml$/, settingsInPom],
      [/^build\.gradle(\.kts)?$/, (text) => blocks(text, new RegExp(String.raw`\b([tT]est|${JAVA_TOOL})\W*?\{`, "g"))],
    ],
  },
  {
    manifests: [".csproj"],
    whole:
      /^(.*\.(runsettings|ruleset|globalconfig)|xunit\.runner\.json|\.rubocop\.yml|\.rspec|php(unit|stan)\.[\w.]+)$/,
    mixed: [
      [
        /\.csproj$|^Directory\.Build\.props$/,
        (text) => text.match(/<(NoWarn|\w*Warnings\w*AsErrors|Nullable|IsTestProject|VSTest\w+)>[^<]*/g) ?? [],
      ],
    ],
  },
];

/** The files in which a change alters the settings of a test runner, a linter, a format check or a type checker. */
export async function changedSettings(changes: Changes): Promise<FileChange[]> {
  const altered = await Promise.all(changes.files.map((file) => altersSettings(file, changes)));
  return changes.files.filter((_file, index) => altered[index]);
}

async function altersSettings(file: FileChange, changes: Changes): Promise<boolean> {
  const { status, path, oldPath } = file;
  const names = [path, oldPath].filter((each) => !isTestData(each)).map((each) => posix.basename(each));
  const isNamed = (pattern: RegExp): boolean => names.some((name) => pattern.test(name));
  const stack = STACKS.find(({ whole, mixed }) => isNamed(whole) || mixed.some(([name]) => isNamed(name)));
  if (!stack || (status === "added" && (await isOfNewProject(path, stack, changes)))) return false;
  const [name, settingsIn] = stack.mixed.find(([each]) => isNamed(each)) ?? [];
  if (!name || !settingsIn) return true;
  const [before = "", after = ""] = await Promise.all([changes.before(oldPath), changes.after(path)]);
  const read = (text: string): string =>
    settingsIn(readSource(path, text).text)
      .join("")
      .replace(/[\s,"']/g, "");
  // Under a name such as `pyproject.toml.bak`, the file is no longer read.
  const kept = name.test(posix.basename(path)) ? after : "";
  return read(before) !== read(kept) || (isNamed(/^package\.json$/) && altersCheckScript(before, kept));
}

async function isOfNewProject(path: string, { manifests }: Stack, changes: Changes): Promise<boolean> {
  const isManifest = (name: string): boolean => manifests.includes(name.replace(/.*(?=\.csproj$)/, ""));
  const folders = changes.files
    .filter((file) => file.status === "added" && isManifest(posix.basename(file.path)))
    .map((file) => file.path.replace(/[^/]+$/, ""))
    .filter((folder) => path.startsWith(folder));
  for (const folder of folders) {
    const earlier = await Promise.all(manifests.map((name) => changes.before(folder + name)));
    if (earlier.every((text) => text === undefined)) return true;
  }
  return false;
}

function altersCheckScript(before: string, after: string): boolean {
  const [old, now] = [before, after].map((text) => parsePackageJson(text)?.scripts);
  return [...(old ?? [])].some(([name, script]) => CHECK_SCRIPT.test(name) && now?.get(name) !== script);
}

/** The sections of a TOML or INI file with such a name, without their comments and in any order. */
function sections(text: string, name: RegExp): string[] {
  return text
    .replace(/^\s*[#;].*| #[^"'\n]*$/gm, "")
    .split(/^\[+(?=\w)/m)
    .filter((section) => name.test(section))
    .sort();
}

function blocks(text: string, opening: RegExp): string[] {
  return [...text.matchAll(opening)].map(({ 0: found, index }) =>
    found.endsWith("{") ? text.slice(index, endOfBracket(text, index + found.length - 1)) : found,
  );
}

/** The aliases that put one module in the place of another. Those that only shorten a path are no matter of the tests. */
function standIns(text: string): string[] {
  return blocks(text, /\balias["']?: *\{/g).flatMap(
    (block) => block.match(/["']\.\.?\/[^"']*["'] *:[^,}]*|[^,{]*(mock|stub|fake)[^,}]*/gi) ?? [],
  );
}

function settingsInPom(text: string): string[] {
  const plugins = text.match(/<plugin>[\s\S]*?<\/plugin>/g)?.filter((plugin) => plugin.match(JAVA_TOOL)) ?? [];
  const property = new RegExp(String.raw`<(skip\w*|test\w*|(maven\.test|${JAVA_TOOL})\.(?!version)[\w.]+)>[^<]*`, "g");
  return [...plugins.map((plugin) => plugin.replace(/<version>[^<]*/g, "")), ...(text.match(property) ?? [])];
}
