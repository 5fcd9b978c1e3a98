const anyOf = (...patterns: RegExp[]): string => patterns.map(({ source }) => source).join("|");

/** Directives in comments that may go on to name rules. */
const RULED_DIRECTIVE = anyOf(
  /(eslint|oxlint|stylelint)-disable(-next-line|-line)?|(biome|deno-lint)-ignore(-all|-start|-file)?/,
  /((ruff|flake8): *)?(noqa|NOQA)|(type|pyright|ty|pyrefly): *ignore|nosec|mypy: *(ignore-errors|disable-error-code)/,
  /(tslint|pylint|rubocop|swiftlint|revive|phpcs): *(disable(-next(-line)?|-line)?|ignore|skip-file)/,
  /nolint|NOLINT(NEXTLINE|BEGIN)?|lint:(file-)?ignore|shellcheck +disable|ReSharper disable( once)?/,
);
/** Those after which only a reason can follow. */
const PLAIN_DIRECTIVE = anyOf(
  /@ts-(nocheck|ignore|expect-error)|\$Flow(FixMe|Ignore)|@(phpstan-ignore|psalm-suppress)|pyre-(ignore|fixme)/,
  /(istanbul|[cv]8|node:coverage) +(ignore|disable)(?! +(stop|end))|pragma:? *no *(cover|branch)|:nocov|LCOV_EXCL_\w+/,
  /(prettier|deno-fmt)-ignore|(fmt|isort): *(off|skip)|NOSONAR|NOPMD|CHECKSTYLE[:.]OFF/,
);
const ATTRIBUTE = anyOf(
  /#!?\[(cfg_attr\([^\]]*?\b)?(allow|expect)(?=\()|#!?\[(rustfmt::skip|coverage\(off\))/,
  /@(file:)?Suppress(Warnings|FBWarnings|Lint)?\b|\[([\w.]+[.:] ?)?(SuppressMessage|ExcludeFromCodeCoverage)\b/,
  /# *pragma +(warning[ (]+disable|(GCC|clang) diagnostic ignored)|#nullable disable|@(typing\.)?no_type_check\b/,
);
const RULES = /[ :=([{"]+@?\w[\w@/.:-]*("?, *"?@?\w[\w@/.:-]*)*/.source;

/** What switches off a linter, a type checker, a format check or coverage for some code. */
export const SUPPRESSION = new RegExp(
  [
    // A directive opens its comment. Further on, or in backticks, it is only talked about.
    String.raw`(?<comment>(?<![\`/*])(//+|/\*+|#|<!--))\s*(?<directive>${RULED_DIRECTIVE}|${PLAIN_DIRECTIVE})\b`,
    `((?<=${RULED_DIRECTIVE})(?<commentRules>${RULES}))?`,
    `|(?<attribute>${ATTRIBUTE})(?<attributeRules>${RULES})?`,
  ].join(""),
  "g",
);

const RUNNER_VARIABLE =
  /NODE_TEST_CONTEXT|VITEST(_WORKER_ID|_POOL_ID)?|JEST_WORKER_ID|MOCHA_WORKER_ID|TEST_WORKER_INDEX|PYTEST_(CURRENT_TEST|VERSION|XDIST_WORKER)|NEXTEST/
    .source;
const RUNNER = /["'`]_?(pytest|unittest|vitest|jest|mocha|xunit|nunit|org\.junit)[\w.]*["'`]/.source;

/** How code finds out that a test is running it. A match starts in code, or at the quote that opens a string. */
export const TEST_DETECTION = new RegExp(
  [
    String.raw`["'\`](${RUNNER_VARIABLE})["'\`]|\b(${RUNNER_VARIABLE})\b`,
    String.raw`${RUNNER} +(not +)?in +sys\.(modules|argv)`,
    String.raw`\b(sys\.modules\.get|Class\.forName|(argv|Argv)\b.{0,40}?\b(includes|endsWith|endswith))\(\s*(${RUNNER}|["']--test["'])`,
    anyOf(
      /["'`]?\b([A-Z_]+_ENV|ENV(IRONMENT)?|MODE)\b["'`\])]*\s*[!=]==?\s*["'`]test(ing)?["'`]/,
      /["'`]test["'`] *([!=]==? *[\w.]*(_ENV|MODE)\b|(not +)?in +sys\.argv)|\b(Rails\.env\.test\?|Mix\.env\(?\)? *== *:test)/,
      /\btypeof +(jest|vi|describe|it|expect)\s*[!=]=|\b__vitest_\w+|\b(window|globalThis)\.(Cypress|jest)\b/,
      // Vitest's tests inside a source file open by taking their functions from it.
      /(?<!\}\s*=\s*)\bimport\.meta\.vitest\b(?!\)\s*\{\s*const\s*\{)/,
      /\btesting\.Testing\(\)|\bflag\.Lookup\("test\.\w+"\)|\bos\.Args\[\w+\], *"(\.test|-test\.)/,
      /\bcfg!\([^;{"]*\btest\b|#\[cfg\([^\]]*\bnot\(test\)|#\[cfg\(test\)\](?=\s*(\{|(return|if|let)\b))/,
    ),
  ].join("|"),
  "g",
);
