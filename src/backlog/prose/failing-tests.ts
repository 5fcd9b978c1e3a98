const ASKS_FOR_FAILING = [
  // "Write a failing test for tea"
  /\b(?:write|add|create)\b[^.]{0,30}\bfailing\b[^.]{0,30}\b(?:tests?|specs?)\b/i,
  // "Tests for tea, which fail first"
  /\btests?\b.{0,120}\bfail (?:first|before|initially|until)\b/i,
  // "Tests for tea (must fail)"
  /\btests?\b.{0,120}\((?:tdd\W+)?(?:red|must fail|should fail|failing)(?: phase)?\)/i,
  // "RED: tests for tea"
  /^\W*red\W*:.{0,120}\btests?\b/i,
];
const MAKES_THEM_PASS =
  /\b(?:and|then) (?:implement|fix|make)\b|\bmake [\w ]{1,20} pass\b|\bexpected:\W*pass|\bwrite [\w ]{0,20}implementation\b/i;
// A plan's steps say how each run of the tests is to end.
const EXPECTED = /\bexpected[*_]{0,2}:[*_\s]{0,4}(\w*)/gi;

/** Whether a task asks for tests that fail, and not for the code that makes them pass. */
export function asksForFailingTests(title: string, details: readonly string[]): boolean {
  const outcomes = [...details.join("\n").matchAll(EXPECTED)].map(([, outcome]) => outcome?.toLowerCase());
  if (/\btests?\b/i.test(title) && outcomes.at(-1) === "fail") return true;
  return (
    ASKS_FOR_FAILING.some((form) => form.test(title)) && ![title, ...details].some((text) => MAKES_THEM_PASS.test(text))
  );
}
