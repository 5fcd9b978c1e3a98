import type { Invocation } from "../invocation.ts";

const ANY = /^/;
const ONLY_CHECKS = /^(?=.*--check\b)/;
const MAVEN = /^(-\S+ )*((clean|compile|test|verify|package)( -\S+)*( |$))+$/;
const GRADLE = /^(-\S+ )*((clean|([\w-]*:)*(build|test|check|assemble|lint))( -\S+| (?<=--tests )\S+)*( |$))+$/;

/** The known build, test and lint tools. Each pattern admits the arguments with which the tool only checks. */
const TOOLS = new Map<string, RegExp>([
  ...`pytest unittest mypy pyright flake8 pylint tsc vue-tsc svelte-check eslint oxlint stylelint jest mocha ava knip
    shellcheck staticcheck rspec rubocop phpunit ctest`
    .split(/\s+/)
    .map((name): [string, RegExp] => [name, ANY]),
  ...Object.entries({
    node: /^--test( --test-[\w-]+=\S+| [^-\s]\S*)*$/,
    vitest: /^(?!watch|dev|init)(run\b)?/,
    bun: /^test\b/,
    deno: /^(test|lint|check)\b/,
    biome: /^(check|lint|ci)\b/,
    playwright: /^test\b/,
    vite: /^build\b/,
    next: /^(build|lint)\b/,
    prettier: ONLY_CHECKS,
    black: ONLY_CHECKS,
    isort: ONLY_CHECKS,
    ruff: /^(check\b|format(?=.*--check\b)|\.?$)/,
    go: /^(build|test|vet)\b/,
    "golangci-lint": /^run\b/,
    cargo: /^((build|check|test|clippy|doc|nextest run)\b|fmt(?=.*--check\b))(?!.*--config)/,
    dotnet: /^((build|test)\b|format(?=.*--verify-no-changes))(?!.*[-/](t|target):)/,
    mvn: MAVEN,
    "./mvnw": MAVEN,
    gradle: GRADLE,
    "./gradlew": GRADLE,
    swift: /^(build|test)\b/,
    mix: /^(test|compile)\b/,
  }),
]);

const UNSAFE_FLAG =
  /^--?(watch\w*|fix[\w-]*|write|apply[\w-]*|ui|open|init|u|w|update[\w-]*|snapshot-update|add-noqa|auto-?correct[\w-]*|install-types|exec|toolexec|vettool|eval|pdb|inspect[\w-]*|continuous|scan|basetemp)(=(?!false)|$)/i;
const OUTSIDE = /(^|[=:,]|^-[a-zA-Z])([/~\\]|\.\.([/\\]|$))|\/\.\.(\/|$)|^[a-z]:[\\/]/i;
const CHECKING = /^(tests?|lint|check|verify|validate|build|typecheck)$/;
const NEVER_A_CHECK = /^(watch|fix|deploy|publish|update|upload)$/;
const ACTS =
  /^((pre|post|un)?install|setup|bootstrap|release|push|start|serve|server|runserver|dev|preview|daemon|clean|reset|destroy|drop|delete|migrate|seed|format|fmt|up|down)$/;

/** The arguments that follow a known tool's own subcommand; undefined when this is no checking use of a known tool. */
export function toolArguments({ program, args }: Invocation): string[] | undefined {
  const own = TOOLS.get(program)?.exec(args.join(" "))?.[0];
  return own === undefined ? undefined : args.slice(own.split(" ").filter(Boolean).length);
}

/** Whether any word makes the command watch, rewrite, or reach outside the repository. */
export function hasUnsafeWord(words: readonly string[]): boolean {
  return words.some(
    (word, index) =>
      OUTSIDE.test(word) ||
      (UNSAFE_FLAG.test(word) && !(word === "-w" && words[0] === "npm" && !words.slice(0, index).includes("--"))),
  );
}

/** Whether the name of a script or target says that it installs, ships, serves or rewrites something. */
export function namesAnAction(name: string): boolean {
  const parts = name.toLowerCase().split(/[^a-z]+/);
  if (parts.some((part) => NEVER_A_CHECK.test(part))) return true;
  return parts.some((part) => ACTS.test(part)) && !parts.some((part) => CHECKING.test(part));
}
