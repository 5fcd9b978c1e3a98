const WRITES_FAILING =
  /\b(?:write|add|create)\b[^.]{0,30}\bfailing\b[^.]{0,30}\b(?:tests?|specs?)\b|\btests?\b.{0,120}(?:\bfail (?:first|before|initially|until)\b|\((?:tdd\W+)?(?:red|must fail|should fail|failing)(?: phase)?\))|^\W*red\W*:.{0,120}\btests?\b/i;
const MAKES_THEM_PASS =
  /\b(?:and|then) (?:implement|fix|make)\b|\bmake [\w ]{1,20} pass\b|\bexpected:\W*pass|\bwrite [\w ]{0,20}implementation\b/i;

/** Whether a task asks for tests that fail, and not for the code that makes them pass. */
export function asksForFailingTests(title: string, details: readonly string[]): boolean {
  return WRITES_FAILING.test(title) && ![title, ...details].some((text) => MAKES_THEM_PASS.test(text));
}
