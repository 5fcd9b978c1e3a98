import type { CheckKind } from "../../project/package-scripts.ts";

export type Kind = CheckKind | "format";

/** In the order in which the gates run. */
export const KINDS: Kind[] = ["format", "build", "typecheck", "lint", "test"];

/** Tools that a pattern joins with `|` do the same job, so that a gate with one stands for the others. */
const TOOLS: Record<Kind, string[]> = {
  format: [
    ...`prettier oxfmt dprint black isort gofmt gofumpt goimports pint php-cs-fixer shfmt stylua cargo-sort`.split(" "),
    "biome format",
    "ruff format",
    "cargo fmt|rustfmt",
    "deno fmt",
    "mix format",
    "dotnet format",
    "terraform fmt",
    "clang-format(?=.* (--dry-run|-n) )",
    "(gradlew? spotlessCheck|mvnw? (spotless|fmt|spring-javaformat):(check|validate))$",
  ],
  typecheck: [
    ...`tsc|vue-tsc|tsgo svelte-check tsd mypy pyright|basedpyright phpstan psalm`.split(" "),
    ...["ty check", "pyrefly check", "flow check", "astro check", "deno check", "srb tc", "steep check"],
    "mix dialyzer",
  ],
  lint: [
    ...`eslint oxlint xo standard stylelint knip publint markdownlint markdownlint-cli2 cspell flake8 pylint`.split(
      " ",
    ),
    ...`staticcheck revive standardrb phpcs parallel-lint shellcheck actionlint yamllint codespell typos`.split(" "),
    ...["biome (check|ci|lint)", "next lint", "ng lint", "ruff check|ruff(?= [.-])", "go vet", "golangci-lint run"],
    ...["cargo clippy", "deno lint", "rubocop|rake rubocop$", "mix credo", "composer validate"],
    "mix compile(?=.* --warnings-as-errors)",
    "mix deps.unlock(?= --check-unused$)",
    "(gradlew?( (ktlintCheck|detekt|lint|checkstyle(Main|Test)))+|mvnw?( (checkstyle|pmd|spotbugs):check)+)$",
  ],
  test: [
    ...`jest mocha ava tap jasmine karma uvu borp ctest rspec bats`.split(" "),
    ...[
      "vitest( run)?",
      "node(?=.* --test)",
      "playwright test",
      "cypress run",
      "bun test",
      "deno test",
      "ng test",
      "react-scripts test",
    ],
    "pytest|unittest|coverage run|manage.py test|tox( run| -e py\\S*)*$|nox$|hatch test",
    "(rich)?go test|gotestsum|ginkgo",
    "cargo (test|nextest run|llvm-cov|tarpaulin)",
    "rake( test| spec|$)|rails test|ruby(?=.* -Itest)",
    "phpunit|pest|paratest|artisan test",
    "mix (test|coveralls\\S*)",
    "(dotnet|swift|dart|flutter|sbt|stack|cabal|zig build) test",
    "mvnw?( clean)? (test|package)",
    "mvnw?( clean)? (verify|install)",
    "gradlew?( clean)? test",
    "gradlew?( clean)? (build|check)",
  ],
  build: [
    ...["cargo (build|check)", "go build", "cmake", "dotnet build", "mix (deps.)?compile(?!.* --warnings-as-errors)"],
    ...["mvnw?( clean)? compile", "gradlew?( clean)? assemble"],
  ],
};

const PATTERNS = KINDS.flatMap((kind) =>
  TOOLS[kind].map((id) => ({ kind, id, pattern: new RegExp(`^(?:${id})(?= |$)`) })),
);
const LAUNCHER =
  /^(\w+=\S*|env|cross-env|time|xargs|php|npx|bunx|uvx|c8|nyc|(uv|poetry|pipenv|pdm|pipx) run|(pnpm|yarn|npm|bundle|composer) (exec|dlx)|pnpm|yarn( run)?|bun( run| x)?|go tool|python[\d.]*( -m)?)(( --(group|extra|with|python|from))? \S+(?<=--(group|extra|with|python|from) \S+)| -\S+)* /;

/** A known tool's use. */
export interface ToolUse {
  kind: Kind;
  /** The same for tools that do the same job. */
  id: string;
  /** For a gate's name. */
  name: string;
  args: string[];
}

export function toolOf(words: readonly string[]): ToolUse | undefined {
  const text = words.join(" ").replace(/^\S*\/(?=\S)/, "");
  const command = text
    .replace(/^([\w-]+)(@\S+|\.phar\b)/, "$1")
    .replace(/^cargo \+\S+/, "cargo")
    .replace(/^(mvn|gradle).*/, (line) => line.replace(/ -\S+/g, ""));
  for (const { kind, id, pattern } of PATTERNS) {
    const own = pattern.exec(command)?.[0];
    if (own === undefined) continue;
    const name = own.replace(/^(cargo|mix|go|rake) /, "").replace(/ .*/, "");
    return { kind, id, name, args: command.slice(own.length).split(" ").filter(Boolean) };
  }
  return LAUNCHER.test(text) ? toolOf(text.replace(LAUNCHER, "").split(" ")) : undefined;
}

/** The kind of check that the name of a script, a target or a file promises. */
export function kindOfName(name: string): Kind | undefined {
  const has = (pattern: RegExp): boolean => name.split(/[^a-z\d]+/i).some((part) => pattern.test(part));
  if (has(/^(build|compile)$/)) return "build";
  if (has(/^(check)?(format|fmt)(check)?$/) && has(/check|^(test|lint|verify)$/)) return "format";
  if (has(/^(typecheck|typing)$/) || (has(/^types?$/) && has(/^(check|test|lint)$/))) return "typecheck";
  if (has(/^(pre|post)?lint$/)) return "lint";
  return has(/^(tests?|spec|e2e)$/) ? "test" : undefined;
}
