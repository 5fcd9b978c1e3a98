import path from "node:path/posix";
import { readText } from "../../os/files.ts";

interface Request {
  args: readonly string[];
  /** Relative to `folder`, which is absolute. */
  files: readonly string[];
  folder: string;
}

interface Runner {
  /** The test files that it can be given. */
  takes: RegExp;
  /** Flags without a value, and flags whose value is the next word. */
  switches: RegExp;
  valued: RegExp;
  /** The new arguments, from the old flags and the old other words. */
  narrow(flags: string[], others: string[], request: Request): string[] | undefined;
}

const SCRIPT = /\.[cm]?[jt]sx?$/;
/** Node and mocha would take these characters as a pattern. */
const PLAIN_SCRIPT = /^[^*?[\]{}()]+\.[cm]?[jt]sx?$/;
const MOCHA_CONFIGS = ["js", "cjs", "mjs", "json", "jsonc", "yaml", "yml"].map((ending) => `.mocharc.${ending}`);
const PYTEST_CONFIGS = ["pytest.ini", "pyproject.toml", "setup.cfg", "tox.ini"];

const node: Runner = {
  takes: PLAIN_SCRIPT,
  switches:
    /^--(test|test-only|test-force-exit|enable-source-maps|expose-gc|no-.*|experimental-(?!loader|config|default|test-iso).*)$/,
  valued:
    /^(-r|-C|--(require|import|(experimental-)?loader|conditions|env-file|test-(reporter.*|concurrency|timeout|.*-pattern)))$/,
  narrow(flags, others, { files, args }) {
    // After a script's name, `--test` is that script's argument.
    if (!flags.includes("--test") || args.indexOf("--test") !== flags.indexOf("--test")) return undefined;
    if (runsCompiled(others, files)) return undefined;
    const kept = flags.filter((flag) => !/^--test(-coverage-(lines|branches|functions)=.*)?$/.test(flag));
    return [...kept, "--test", ...files];
  },
};

// A few files cannot reach the project's threshold of coverage, so each runner is told not to hold them to it.
const RUNNERS: Record<string, Runner> = {
  node,
  tsx: node,
  vitest: {
    takes: SCRIPT,
    switches: /^--(run|coverage|globals|silent|passWithNoTests|typecheck|no-.*)$/,
    valued:
      /^(-c|-t|--(config|project|reporter|outputFile.*|environment|pool|mode|maxWorkers|testTimeout|retry|exclude))$/,
    narrow: (flags, [first = ""], { files }) =>
      /^(bench|related|list|typecheck)$/.test(first) || flags.some((flag) => /^(-r|--root|--dir|--changed)/.test(flag))
        ? undefined
        : [
            "run",
            ...files,
            ...flags.filter((flag) => !/^--(no-)?coverage(\.enabled)?(=|$)/.test(flag)),
            "--coverage.enabled=false",
          ],
  },
  jest: {
    takes: SCRIPT,
    switches:
      /^(-i|--(ci|coverage|runInBand|verbose|silent|passWithNoTests|forceExit|detectOpenHandles|colors|no-.*))$/,
    valued: /^(-c|-t|-w|--(config|env|maxWorkers|testTimeout|testNamePattern|rootDir))$/,
    narrow: (flags, _, { files }) =>
      flags.some((flag) => /^--(testPathPattern|findRelated|onlyChanged|changed)/.test(flag))
        ? undefined
        : [
            "--runTestsByPath",
            ...files,
            ...flags.filter((flag) => !/^--(no-)?coverage(=|$)/.test(flag)),
            "--coverage=false",
          ],
  },
  mocha: {
    takes: PLAIN_SCRIPT,
    switches: /^(-b|-p|--(recursive|exit|bail|parallel|check-leaks|forbid-only|forbid-pending|colors?|no-.*))$/,
    valued:
      /^(-[rRtugO]|--(require|reporter|reporter-options?|timeout|ui|grep|file|extension|retries|import|loader|slow))$/,
    narrow: (flags, others, { files, folder }) =>
      // Mocha adds the files of `spec` to those that it is given, and a file among the tests may set them up.
      mentions(folder, [...MOCHA_CONFIGS, "package.json"], /\bspec["']?\s*:/) ||
      flags.some((flag) => /^--(spec|config)/.test(flag)) ||
      runsCompiled(others, files) ||
      others.some((word) => /setup|helper|bootstrap|hooks/i.test(word))
        ? undefined
        : [...files, ...flags],
  },
  pytest: {
    takes: /^[^[\]]+\.py$/,
    switches: /^(-[qvxsl]+|-r\w+|--(quiet|verbose|strict-.*|no-.*|disable-warnings|doctest-modules))$/,
    valued:
      /^(-[kmpconW]|--(cov|cov-report|cov-config|tb|rootdir|maxfail|timeout|junitxml|durations|ignore|import-mode))$/,
    narrow: (flags, _, { files, folder }) => {
      const covers =
        flags.some((flag) => flag.startsWith("--cov")) || mentions(folder, PYTEST_CONFIGS, /^[^#\n]*--cov\b/m);
      return [...files, ...flags, ...(covers ? ["--cov-fail-under=0"] : [])];
    },
  },
  go: {
    takes: /_test\.go$/,
    switches: /^-(v|race|short|cover|failfast|json|trimpath)$/,
    valued: /^-(count|tags|timeout|p|parallel|coverprofile|covermode|coverpkg|mod|ldflags|shuffle|vet)$/,
    narrow: (flags, [command], { files, folder }) => {
      const sources = files.map((file) => readText(path.join(folder, file)) ?? "").join("\n");
      const tests = [...sources.matchAll(/^func ((?:Test|Example|Fuzz)[^\s(]*)\(/gm)].map(([, name]) => name);
      if (command !== "test" || tests.length === 0 || flags.some((flag) => /^-(run|args|C)\b/.test(flag)))
        return undefined;
      // Go compiles whole packages, so the files' tests are picked by name.
      const packages = new Set(files.map((file) => `./${path.dirname(file)}`.replace(/^\.\/\.$/, ".")));
      return ["test", ...packages, `-run=^(${[...new Set(tests)].join("|")})$`, ...flags];
    },
  },
  cargo: {
    // Only these files are targets of their own.
    takes: /^tests\/[\w-]+\.rs$/,
    switches:
      /^(-q|--(quiet|release|locked|offline|frozen|workspace|all|all-features|no-default-features|no-fail-fast))$/,
    valued: /^(-j|-F|--(features|jobs|profile|target))$/,
    narrow: (flags, others, { files }) =>
      others.join() === "test" &&
      !flags.some((flag) => /^(--?(p|package|manifest-path|lib|bins?|doc|tests?|all-targets))(=|$)/.test(flag))
        ? ["test", ...files.flatMap((file) => ["--test", path.basename(file, ".rs")]), ...flags]
        : undefined,
  },
};

/** A runner's arguments with these files in the place of its own choice of tests. Undefined when that is not certain. */
export function narrowed(program: string, request: Request): string[] | undefined {
  const name = path.basename(program).replace(/^pytest-3$/, "pytest");
  const runner = Object.hasOwn(RUNNERS, name) ? RUNNERS[name] : undefined;
  if (!runner || !request.files.every((file) => runner.takes.test(file))) return undefined;
  const flags: string[] = [];
  const others: string[] = [];
  const rest = [...request.args];
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    const mayBeValue = rest[0] !== undefined && !rest[0].startsWith("-");
    if (word === "--" || /^--(test-)?shard/.test(word)) return undefined;
    if (!word.startsWith("-")) others.push(word);
    else if (!mayBeValue || word.includes("=") || runner.switches.test(word)) flags.push(word);
    else if (runner.valued.test(word)) flags.push(word, ...rest.splice(0, 1));
    else return undefined;
  }
  return runner.narrow(flags, others, request);
}

function mentions(folder: string, files: readonly string[], pattern: RegExp): boolean {
  return files.some((file) => pattern.test(readText(path.join(folder, file)) ?? ""));
}

/** Whether the gate runs what a build made of these files. */
function runsCompiled(patterns: readonly string[], files: readonly string[]): boolean {
  const isBuilt = (pattern: string): boolean => /^(\.\/)?(dist|build|out)\b|\.[cm]?js$/.test(pattern);
  return files.some((file) => /\.[cm]?tsx?$/.test(file)) && patterns.length > 0 && patterns.every(isBuilt);
}
