/** What a command does that a check must not. */
export type SideEffect = "rewrites files" | "publishes or deploys" | "never ends";

const WRITES_BY_DEFAULT =
  /(^|[\s/@])(black|isort|ruff format|cargo( \+\S+)? fmt|cargo[ -]sort|rustfmt|go (fmt|mod tidy)|(deno|dprint|terraform|zig|taplo) fmt|(mix|dotnet|dart|taplo) format|pint|php-cs-fixer fix|phpcbf|rector|stylua|oxfmt|mdformat|(pre-commit|prek) run|spotless:?apply|rubocop:auto\w*)(?=\s|$)/i;
const ONLY_CHECKS = /\s(--?(check[\w-]*|diff|test|dry-run|verify-no-changes|list-different|version)|-c)(?=[\s=]|$)/;
const TOLD_TO_WRITE =
  /\s--(fix|fix-only|write|apply|apply-unsafe|alter|auto-gen-config|(generate|set)-baseline|suppress-all|prune-suppressions|auto-?correct(-all)?|in-place)(=true)?(?=\s|$)|\b(prettier|gofmt|gofumpt|goimports|shfmt|typos|codespell)\s(.*\s)?-l?w\b|\b(clang-format|cmake-format|yapf|autopep8)\S*\s(.*\s)?-i\b|\b(rubocop|standardrb)\s(.*\s)?-[aAx]\b|\bmarkdownlint\s(.*\s)?-f\b|\bktlint\s(.*\s)?(-F|--format)\b/;
const SHIPS =
  /\b(npm|pnpm|yarn|bun|lerna|changeset|cargo|deno|jsr|poetry|uv|flit|hatch|pdm|vsce|wrangler( pages)?|firebase|netlify|vercel|serverless|cdk|fly(ctl)?|pkg-pr-new)( -\S+)* (publish|deploy)(?=\s|$)|\b(gradle|mvn)w?\s(.*\s)?(publish|deploy|release:)|\b(twine upload|(gem|docker|git) push|gh release (create|upload)|hex\.publish|semantic-release|gh-pages -|goreleaser release|kubectl apply|terraform apply)/;
const WATCHES = /\s--watch(All)?(=true)?(?=\s|$)/;
/** The tools that such a command names are not run. */
const ONLY_NAMES = /^[\s@]*(#|echo\b|printf\b|which\b|command -v\b)|\b(install|add)\s/;

/** The first side effect that a script's own text shows. */
export function sideEffectOf(script: string): SideEffect | undefined {
  for (const command of script.split(/[&|;\n]/).filter((each) => !ONLY_NAMES.test(each))) {
    if (SHIPS.test(command) && !command.includes("--dry-run")) return "publishes or deploys";
    if (TOLD_TO_WRITE.test(command) || (WRITES_BY_DEFAULT.test(command) && !ONLY_CHECKS.test(command)))
      return "rewrites files";
    if (WATCHES.test(command)) return "never ends";
  }
  return undefined;
}
