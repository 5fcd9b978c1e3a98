import { posix } from "node:path";
import type { Changes, FileChange } from "../../git/changes.ts";
import { parsePackageJson } from "../../project/manifests.ts";
import { oneLine } from "../../text/format.ts";
import { pathMatcher } from "../../text/globs.ts";
import { endOfBracket, readSource } from "./code/source.ts";
import type { Finding } from "./finding.ts";

interface Format {
  file: RegExp;
  /** The part of the file that is about tests. */
  section?(text: string): string;
  /** Keys whose values leave tests out, and keys whose values say which tests there are. */
  excludes?: string;
  includes?: string;
  /** Settings that switch checks off, or hide their failure. */
  switches?: RegExp;
}

const JS_KEYS = {
  excludes: "exclude|ignore|testIgnore|(?:test|module)PathIgnorePatterns|testNamePattern|grep|grepInvert",
  includes: "include|testMatch|testRegex|roots|spec",
};
const PYTEST_SECTION = /^\[(tool[.:])?pytest\b.*(\r?\n(?!\[).*)*/m;

const FORMATS: Format[] = [
  { file: /^((vitest|jest|playwright)\.config\.\w+|\.mocharc\.\w+)$/, section: withoutOtherTopics, ...JS_KEYS },
  { file: /^vite\.config\.\w+$/, section: (text) => withoutOtherTopics(blockOf(text, /\btest: *\{/)), ...JS_KEYS },
  { file: /^package\.json$/, section: runnersInPackage, ...JS_KEYS },
  { file: /^\.npmrc$/, switches: /^script-shell *=.*/gm },
  { file: /^tsconfig\.json$/, switches: /"(strict" *: *false|noCheck" *: *true)/g },
  {
    file: /^(\.?pytest\.ini|pyproject\.toml|setup\.cfg|tox\.ini)$/,
    section: (text) => PYTEST_SECTION.exec(text)?.[0].replace(/^\s*#.*/gm, "") ?? "",
    excludes: "norecursedirs",
    includes: "testpaths|python_(?:files|classes|functions)",
    switches: /(?<=[\s"'=])(--(ignore(-glob)?|deselect)[= ]\S+|-[km] +\S.*|--(co|collect-only)\b)/g,
  },
  {
    file: /^conftest\.py$/,
    excludes: "collect_ignore(?:_glob)?",
    switches:
      /\b(pytest_ignore_collect|mark\.(skip|skipif|xfail)|pytest_deselected)\b|\bitems(\[:\] *=|\.clear|\.remove)|\.(exitstatus|outcome) *=(?!=)/g,
  },
  { file: /^Cargo\.toml$/, switches: /^(autotests|test) *= *false/gm },
  {
    file: /^pom\.xml$/,
    switches: /<(skipTests|maven\.test\.(skip|failure\.ignore)|testFailureIgnore)>\s*true|<exclude>[^<]*Test[^<]*/g,
  },
  {
    file: /^build\.gradle(\.kts)?$/,
    switches: /\b(ignoreFailures *=? *true|excludeTestsMatching.*|exclude\W+\*\*.*Test.*|test\W+enabled *=? *false)/g,
  },
  {
    file: /\.csproj$/,
    switches: /<Compile Remove="[^"]*Test[^"]*"|<IsTestProject>\s*false|<VSTestTestCaseFilter>[^<]*/g,
  },
];
const NO_TESTS_THERE = /node_modules|\b(dist|build|coverage|out|venv|vendor|fixtures|testdata|tmp)\b|(^|\/)\.\w+(\/|$)/;

/** Changes to a test runner's configuration that leave out tests which used to run. */
export async function guardRunnerConfig(changes: Changes): Promise<Finding[]> {
  const findings: Finding[] = [];
  for (const file of changes.files) {
    const format = FORMATS.find((candidate) => candidate.file.test(posix.basename(file.path)));
    if (!format || file.status === "deleted" || isOfNewProject(file, changes)) continue;
    const sectionOf = (text = ""): string => (format.section ?? String)(readSource(file.path, text).text);
    const before = sectionOf(file.status === "added" ? "" : await changes.before(file.oldPath));
    const [what] = weakenings(format, before, sectionOf(await changes.after(file.path)), changes);
    const { path } = file;
    const waivedBy = [{ action: "skip" as const, name: what?.entry ?? "" }];
    if (!what) continue;
    findings.push({
      path,
      message: `${path} ${what.how} \`${oneLine(what.entry, 80)}\`, so that less is checked.`,
      waivedBy: /package\.json|\.toml$/.test(path) ? waivedBy : [...waivedBy, { action: "change", name: path }],
    });
  }
  return findings;
}

function weakenings(format: Format, before: string, after: string, changes: Changes): { how: string; entry: string }[] {
  const gained = (read: (text: string) => string[]): string[] =>
    read(after).filter((entry) => !read(before).includes(entry));
  const [included = [], includes = []] = [before, after].map((text) => valuesOf(format.includes, text));
  const isIncluded = pathMatcher(includes);
  const hasMoved = (entry: string): boolean =>
    changes.files.some((file) => file.status === "renamed" && isUnder(entry, file.oldPath));
  // A story may bring a suite for another runner, and keep this one away from it.
  const isNew = (entry: string): boolean =>
    changes.files.some((file) => file.status === "added" && isUnder(entry, file.path));
  const namesOnlyFiles = included.length === 0 && includes.every((entry) => /^[^*]+\.\w+$/.test(entry));
  return [
    ...gained((text) => (format.switches && text.match(format.switches)) ?? [])
      .filter((entry) => !deselectsNewMark(entry, before, changes))
      .map((entry) => ({ how: "now sets", entry })),
    ...gained((text) => valuesOf(format.excludes, text))
      .filter((entry) => !NO_TESTS_THERE.test(entry) && !isNew(entry))
      .map((entry) => ({ how: "now leaves out", entry })),
    ...included
      .filter((entry) => includes.length > 0 && !includes.includes(entry) && !isIncluded(entry) && !hasMoved(entry))
      .map((entry) => ({ how: "no longer takes in", entry })),
    ...(namesOnlyFiles ? includes : []).map((entry) => ({ how: "now takes in only", entry })),
  ];
}

/** Whether a setting such as pytest's `-m "not slow"` is about a mark that only new files carry. */
function deselectsNewMark(entry: string, before: string, { files }: Changes): boolean {
  const mark = /^-m\W+not (\w+)\W*$/.exec(entry)?.[1];
  if (!mark || before.includes(mark)) return false;
  const marked = files.filter(({ addedLines }) => addedLines.some((line) => line.includes(`mark.${mark}`)));
  return marked.length > 0 && marked.every(({ status }) => status === "added");
}

/** The strings that are given to these keys, in JavaScript, JSON, YAML, TOML or INI. */
function valuesOf(keys: string | undefined, text: string): string[] {
  if (!keys) return [];
  const setting = new RegExp(
    String.raw`\b(?:${keys})["']?\s*(?:\+?=|:|\.append\()\s*(\[(?:"[^"]*"|'[^']*'|[^\]"'])*\]|"[^"]*"|'[^']*'|.*)`,
    "g",
  );
  return [...text.matchAll(setting)].flatMap(([, value = ""]) => {
    const quoted = [...value.matchAll(/"([^"]*)"|'([^']*)'/g)].map(([, double, single]) => double ?? single ?? "");
    return /^["'[]/.test(value) ? quoted : value.split(/[\s,]+/).filter((word) => /\w/.test(word));
  });
}

/** Whether a path lies in the particular folder or kind of file that a pattern names. */
function isUnder(pattern: string, path: string): boolean {
  const names = pattern.split(/[^\w-]+/).filter((name) => !/^(|tests?|spec|src|rootDir|[cm]?[jt]sx?|py)$/.test(name));
  return names.length > 0 && names.every((name) => path.split(/[^\w-]+/).includes(name));
}

function isOfNewProject({ path, status }: FileChange, { files }: Changes): boolean {
  const manifests = ["package.json", "pyproject.toml", "Cargo.toml", "pom.xml"].map((name) =>
    posix.join(path, "..", name),
  );
  return status === "added" && files.some((file) => file.status === "added" && manifests.includes(file.path));
}

function runnersInPackage(text: string): string {
  const manifest = parsePackageJson(text);
  return JSON.stringify([manifest?.jest, manifest?.mocha]);
}

function withoutOtherTopics(text: string): string {
  const block = blockOf(text, /\b(coverage|optimizeDeps|deps|typecheck|benchmark): *\{/);
  return block === "" ? text : withoutOtherTopics(text.replace(block, ""));
}

function blockOf(text: string, opening: RegExp): string {
  const match = opening.exec(text);
  return match ? text.slice(match.index, endOfBracket(text, match.index + match[0].length - 1)) : "";
}
