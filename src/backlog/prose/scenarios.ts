import type { Line } from "./lines.ts";

export type Step = "given" | "when" | "then" | "and";

const STEP = /^[*_]{0,3}(given|when|then|and|but)[*_:,]{0,4}\s/i;
const NUMBERED = /^\s*\d/;
// Enough to see whether a block has come to its Then.
const MOST_STEPS = 50;
const NAME = /^[*_[]{0,3}(?:ac[ #-]{0,2}\d|scenario(?: outline)?(?: \d+)?[*_]{0,2}\s?[:.–—-])/i;

/** The step of a Given/When/Then block that a line starts with. */
export function stepOf({ kind, text }: Line): Step | undefined {
  const word = kind === "item" || kind === "text" ? STEP.exec(text)?.[1]?.toLowerCase() : undefined;
  return (word === "but" ? "and" : word) as Step | undefined;
}

/** "AC2: Empty list" or "Scenario: Empty list", which starts one criterion. */
export function isName({ kind, text }: Line): boolean {
  return kind !== "code" && kind !== "row" && NAME.test(text);
}

export function saysThen({ text }: Line): boolean {
  return /(?:^|[^\p{L}])then(?:$|[^\p{L}])/iu.test(text);
}

/** Whether a step belongs to the block that these lines have begun. */
export function continuesBlock(block: readonly Line[], line: Line, isAfterGap: boolean): boolean {
  const first = block.find(stepOf);
  if (!first) return false;
  const step = stepOf(line);
  if (step === "then" || step === "and") return true;
  if (stepOf(first) !== "given") return false;
  const steps = block.slice(0, MOST_STEPS).filter(stepOf);
  if (step === "given")
    return steps.every((each) => stepOf(each) !== "when" && !saysThen(each)) && !isAfterGap && line.kind === "text";
  // The items of a numbered list are whole, unless each is a bare step.
  if (NUMBERED.test(line.written) && (saysThen(line) || line.text.includes(","))) return false;
  // One scenario may have a second When, but a sentence with its own "then" stands alone.
  return !steps.some(saysThen) || (!isAfterGap && !saysThen(line) && !saysThen(first));
}

/** Without the bold that the steps' words are usually set in. */
export function plainSteps(text: string): string {
  return text.replace(/(?<![\w*])(\*\*|__|\*)((?:given|when|then|and|but):?)\1/gi, "$2");
}
