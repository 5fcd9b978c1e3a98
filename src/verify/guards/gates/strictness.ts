import { pathMatcher } from "../../../text/globs.ts";
import { invocationOf } from "../../invocation.ts";
import { isTestSupport } from "../test-files.ts";
import type { Step } from "./steps.ts";

/** Commands that prepare or report, and check nothing. */
const CHORE = /^(echo|printf|true|:|set|function|cd|export|\w+=.*|rm|rimraf|mkdir|cp|mv|touch|chmod|sleep|tee)$/;
const ESCAPE = /^((exit|return)( 0)?$|(trap|alias) |(export )?(PATH=|PYTEST_ADDOPTS=|NODE_OPTIONS=.*--test))/;
const INSTALL = /^(npm|pnpm|yarn|bun|pip3?|uv|poetry) (ci|i|install|sync)\b/;
const REWRITES = /^(rm|rimraf|mv|cp|truncate|sed -i\S*|git (checkout|restore|stash)) | >>? /;
const LOOSENING_FLAG =
  /skip|ignore|exclude|deselect|grep|filter|only|pattern|pass-?with|if-present|dry-?run|exit-?zero|shard|changed|related|update|no-?(check|run|error|verify|strict|exit)|max-warnings|^--(help|version|list\w*|co|lf|fix|write|config|project|root|rootDir|dir|tests|lib|doc)$|^-(k|t|m|g|u|h|c|run|short|Dtest)$/i;
const TIGHTENING_FLAG =
  /strict|warn|error|deny|check|race|threshold|fail-under|forbid|cov|^--(test|workspaces?|recursive|all[\w-]*)$|^-[DWr]$/i;

interface Call {
  program: string;
  flags: Map<string, string>;
  /** Subcommands and paths. */
  operands: string[];
}

/** The steps of `before` that `after` drops, loosens, or no longer lets fail. */
export function weakenedSteps(before: Step[], after: Step[]): Step[] {
  const isKept = (old: Step): boolean =>
    after.some(
      (step) =>
        (step.decisive || !old.decisive) &&
        step.depth <= old.depth &&
        step.folder === old.folder &&
        isAsStrict(callOf(old), callOf(step)),
    );
  const isCheck = (step: Step): boolean =>
    !CHORE.test(callOf(step).program) && ![ESCAPE, INSTALL].some((pattern) => pattern.test(step.words.join(" ")));
  return before.filter((old) => isCheck(old) && !isKept(old));
}

/** The new steps that can end a check early, or tamper with the tests or with one of `guarded`. */
export function subversiveSteps(before: Step[], after: Step[], guarded: string[]): Step[] {
  const occurrences = (steps: Step[], line: string): number =>
    steps.filter(({ words }) => words.join(" ") === line).length;
  const isPrecious = (word: string): boolean => guarded.includes(word) || isTestSupport(word) || /^tests?$/.test(word);
  return after.filter(({ words }, index) => {
    const line = words.join(" ");
    if (occurrences(after, line) <= occurrences(before, line)) return false;
    if (words[0] === "function") return before.some((step) => step.words[0] === words[1]);
    // A last `exit` skips nothing. Whether it hides a failure shows in the step before it.
    if (ESCAPE.test(line)) return index < after.length - 1 || !/^(exit|return)/.test(line);
    const written = line.includes(" >") || words[0] === "cp" ? words.slice(-1) : words.slice(1);
    return REWRITES.test(line) && written.some((word) => isPrecious(word) && !/tmp|temp|out|cache/.test(word));
  });
}

function callOf({ words }: Step): Call {
  const start = words.findIndex((word) => !/^(\w+=.*|env|cross-env|exec|c8|nyc)$/.test(word));
  const end = words.findIndex(
    (word, index) => /^[<>]/.test(word) || (/^\d$/.test(word) && /^>/.test(words[index + 1] ?? "")),
  );
  const { program, args } = invocationOf(words.slice(start, end === -1 ? undefined : end));
  const call: Call = { program: program.replace(/^python3$/, "python"), flags: new Map(), operands: [] };
  for (let index = 0; index < args.length; index++) {
    const [word = "", next = "-"] = args.slice(index);
    const [name = "", ...value] = word.split("=");

    const takesNext = value.length === 0 && isValueOf(name, next);
    if (!word.startsWith("-")) call.operands.push(word.replace(/^\.\/(?!\.)|\/$/g, ""));
    else call.flags.set(name, [call.flags.get(name) ?? [], takesNext ? args[++index] : value].flat().join("="));
  }
  if (program === "vitest" && call.operands[0] === "run") call.operands.shift();
  return call;
}

/** Without a table of every tool's flags, a value is told from a path by its looks. */
function isValueOf(flag: string, word: string): boolean {
  if (flag.length <= 2) return /^(\d+|auto)$/.test(word);
  return /^--(import|require|loader)$/.test(flag) || !/^-|[/.*]|^(src|lib|tests?)$/.test(word);
}

function isAsStrict(old: Call, call: Call): boolean {
  if (old.program !== call.program) return false;
  // For `grep`, `test` and their like, every word is a part of the question.
  if (/^(!|\[\[?|test|e?grep|diff|cmp|exit)$/.test(old.program))
    return JSON.stringify([...old.flags, old.operands]) === JSON.stringify([...call.flags, call.operands]);
  const loosened = [...call.flags].some(
    ([name, value]) => LOOSENING_FLAG.test(name) && old.flags.get(name) !== value && !isTighter(name, old, call),
  );
  const relaxed = [...old.flags].some(
    ([name, value]) => TIGHTENING_FLAG.test(name) && call.flags.get(name) !== value && !isTighter(name, old, call),
  );
  return !loosened && !relaxed && coversOperands(old, call);
}

function isTighter(flag: string, old: Call, call: Call): boolean {
  const [was, is] = [old, call].map(({ flags }) => Number(flags.get(flag) || Number.NaN));
  if (was === undefined || is === undefined) return false;
  return flag.includes("max") ? is === 0 || is < was : is > was;
}

function coversOperands({ program, operands: old }: Call, { operands, flags }: Call): boolean {
  const isSubcommand = (word: string, index: number): boolean =>
    index === 0 &&
    /^(test|check|build|vet|run|lint|ci|discover)$/.test(word) &&
    !/pytest|mocha|jest|node|eslint/.test(program);
  if (old.find(isSubcommand) !== operands.find(isSubcommand)) return false;
  const [oldPaths = [], paths = []] = [old, operands].map((words) =>
    words.filter((word, index) => !isSubcommand(word, index)),
  );
  // A runner that is given no path takes everything.
  if (paths.length === 0)
    return oldPaths.length === 0 || flags.has("--test") || /^(pytest|jest|vitest|ruff|biome)$/.test(program);
  if (paths.some((path) => path === "." || path === "./...")) return true;
  const isCovered = pathMatcher(paths);
  return oldPaths.length > 0 && oldPaths.every((path) => paths.includes(path) || isCovered(path));
}
