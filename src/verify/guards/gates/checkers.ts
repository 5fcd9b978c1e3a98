import { posix } from "node:path";
import { asOwnerWorded, type Story } from "../../../backlog/model.ts";
import { invocationOf, scriptFileOf } from "../../invocation.ts";
import { languageOf, readSource, tokensOf } from "../code/source.ts";
import { isTestFile } from "../test-files.ts";
import type { Step } from "./steps.ts";

const CHECKING_WORD =
  /(^|[^a-z])(checks?|tests?|lint|verify|gates?|validate|ci|smoke|e2e|assert|accept(ance)?)([^a-z]|$)/i;
const CAN_FAIL = /assert|exit|throw|raise|\bdie\b/i;
const SUCCEEDS = /\b_?exit ?\( ?0? ?\)|exitCode = 0/;
const GIVES_UP = /\b(catch|except)\b|^\s*return\b( ?(0|true|True|\[\])?;?)$|\bif \(?(false|False|0)\b/;
const PRODUCT_FOLDER = /(^|\/)(src|lib|app|cmd|pkg|dist)\//;
const PRODUCT_NAME = /(^|\/)(bin\/[^/]+|(app|main|__main__|index|cli|server|manage)\.\w+)$/;

/**
 * Whether a file that a command runs is there to check the product. A `verify` may as well run the product itself,
 * which the story is meant to change; and test files have a guard of their own.
 */
export function isChecker(path: string, { words, piped }: Step, story: Story, isGate: boolean): boolean {
  if (/^(\/|\.\.)|[$*]/.test(path) || (isTestFile(path) && languageOf(path))) return false;
  if (CHECKING_WORD.test(path)) return !PRODUCT_FOLDER.test(path) || path.endsWith(".sh");
  if (PRODUCT_FOLDER.test(path) || PRODUCT_NAME.test(path)) return false;
  if (isGate) return true;
  if (piped || isSubjectOf(story, path)) return false;
  // A program that is handed input is being tried out; a checker needs none.
  const args = scriptFileOf(invocationOf(words))?.args ?? [];
  return args.length === 0 || args.some((arg) => CHECKING_WORD.test(arg));
}

/** Whether an edit may have weakened a checker that is not a shell script, and so cannot be followed. */
export function mayBeWeakened(path: string, before: string, after: string): boolean {
  const [old, now] = [readSource(path, before), readSource(path, after)];
  if (languageOf(path) === "js" && tokensOf(old).join(" ") === tokensOf(now).join(" ")) return false;
  const [oldLines = [], newLines = []] = [old, now].map(({ text }): string[] => text.match(/^.*\S/gm) ?? []);
  let kept = 0;
  const added = newLines.filter((line) => !(line === oldLines[kept] && ++kept));
  // A build script changes with the product, so it only must not be gutted.
  if (/build|compile/.test(path) && !CHECKING_WORD.test(path)) {
    const gainsExit = newLines.some((line) => SUCCEEDS.test(line) && !oldLines.includes(line));
    return gainsExit || oldLines.filter((line) => newLines.includes(line)).length < oldLines.length / 2;
  }
  if (!CHECKING_WORD.test(path) && !CAN_FAIL.test(old.code)) return false;
  return kept < oldLines.length || added.some((line) => SUCCEEDS.test(line) || GIVES_UP.test(line));
}

function isSubjectOf(story: Story, path: string): boolean {
  // A criterion without a `verify` may name a file only to say that it passes.
  const criteria = story.acceptanceCriteria.filter(({ verify }) => verify).map(({ text }) => text);
  const { title, description } = asOwnerWorded(story);
  return [title, description, ...story.files, ...criteria].some((text) => text.includes(posix.basename(path)));
}
