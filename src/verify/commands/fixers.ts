import type { Invocation } from "../invocation.ts";

/** How one use of a checking tool is told to mend what it finds. */
interface Fixer {
  /** Matches the command when it only checks. What it matches is the program and its subcommand. */
  checks: RegExp;
  /** The flags that keep it from writing, or that allow an unsafe fix. */
  drop?: RegExp;
  add?: string[];
  /** A linter's fix may leave code that needs formatting. */
  isLinter?: boolean;
}

const FIXERS: Fixer[] = [
  { checks: /^eslint(?!\S)/, add: ["--fix"], isLinter: true },
  { checks: /^biome (check|lint)(?!\S)/, drop: /^--unsafe$/, add: ["--write"], isLinter: true },
  { checks: /^biome format(?!\S)/, add: ["--write"] },
  {
    checks: /^prettier(?= (.* )?(--check|-c|--list-different|-l)(?!\S))/,
    drop: /^(--check|-c|--list-different|-l)$/,
    add: ["--write"],
  },
  {
    checks: /^ruff check(?!\S)/,
    drop: /^--(diff|no-fix|(no-)?unsafe-fixes)$/,
    // The project's settings may turn the unsafe ones on.
    add: ["--fix", "--no-unsafe-fixes"],
    isLinter: true,
  },
  { checks: /^ruff format(?= (.* )?--(check|diff)(?!\S))/, drop: /^--(check|diff)$/ },
  { checks: /^(black|deno fmt)(?= (.* )?--check(?!\S))/, drop: /^--(check|diff)$/ },
  { checks: /^mix format(?= (.* )?--check-formatted(?!\S))/, drop: /^--(check-formatted|dry-run)$/ },
  { checks: /^(\.\/)?vendor\/bin\/pint(?= (.* )?--test(?!\S))/, drop: /^--test$/ },
  { checks: /^gofmt(?= (.* )?-[ld] .*(?<!\S)[^-\s])/, drop: /^-[ld]$/, add: ["-w"] },
  { checks: /^(cargo( \+\S+)? fmt|rustfmt)(?= (.* )?--check(?!\S))/, drop: /^--check$/ },
];

/** With one of these the tool writes already, or does something other than check files. */
const OTHER_JOB =
  /^(-[wh]?|--(write|fix|fix-only|fix-dry-run|apply[\w-]*|watch|stdin[\w-]*|suppress[\w-]*|prune-suppressions|add-noqa|add-ignore|init|inspect-config|print-config|help|version))(=|$)/;

// gofmt exits with 0 whatever it lists, so a gate wraps it in a test of its output.
const GOFMT_WRAPPERS = [
  /(?:(?:if +)?(?:! +)?(?:test|\[\[?) +(?:-[zn] +)?|\w+=)"?\$\((gofmt [^|()]*?)(?: +2>&1)? *(?:\|[^()]*)?\)[^&|;\n]*/g,
  /(?:if +)?! +(gofmt [^|\n]*?)(?: +2>&1)? *(?=\|)/g,
];

/** A command in which `test -z "$(gofmt -l .)"` and its kin have become `gofmt -l .`. */
export function withBareGofmt(text: string): string {
  return GOFMT_WRAPPERS.reduce((result, wrapper) => result.replace(wrapper, "$1 "), text);
}

/** The arguments with which a tool mends what these only check. Undefined for any other tool or use. */
export function fixArguments({ program, args }: Invocation): { args: string[]; isLinter: boolean } | undefined {
  if (args.some((arg) => OTHER_JOB.test(arg))) return undefined;
  const tool = program === "@biomejs/biome" ? "biome" : program;
  // `biome ci` is `biome check` without the means to write.
  const given = tool === "biome" && args[0] === "ci" ? ["check", ...args.slice(1)] : args;
  for (const { checks, drop, add = [], isLinter = false } of FIXERS) {
    const subcommand = checks
      .exec([tool, ...given].join(" "))?.[0]
      .split(" ")
      .slice(1);
    if (!subcommand) continue;
    const rest = given.slice(subcommand.length).filter((arg) => !drop?.test(arg));
    if (rest.at(-1) === "--") rest.pop();
    return { args: [...subcommand, ...add, ...rest], isLinter };
  }
  return undefined;
}
