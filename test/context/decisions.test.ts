import fc from "fast-check";
import { expect, test } from "vitest";
import {
  addDecisions,
  emptyDecisionLog,
  featureOfLog,
  readDecisions,
  withoutOldestDecisions,
} from "../../src/context/decisions.ts";

const add = (log, id, ...decisions) =>
  addDecisions(
    log,
    "feature/cart",
    id,
    decisions.map((decision) => ({ decision, rationale: `why ${decision}` })),
  );
const awkward = fc
  .array(fc.constantFrom("|", "\\", "`", "\n", "<br>", "<b>", "&lt;", "_", "*", "a", " ", "[x](y)", "$&", "é", "-->"))
  .map((parts) => parts.join("").trim())
  .filter(Boolean);

test("any text reads back as it was written, and stays in its own row", () => {
  fc.assert(
    fc.property(awkward, awkward, awkward, (story, decision, rationale) => {
      const once = addDecisions(undefined, story, story, [{ decision, rationale }]);
      const log = add(once, "last", "x");
      expect(readDecisions(log)).toEqual([
        { story, decision, rationale },
        { story: "last", decision: "x", rationale: "why x" },
      ]);
      expect(featureOfLog(log)).toBe(story);
      expect(addDecisions(once, story, story, [{ decision, rationale }])).toBe(once);
    }),
    { seed: 1, numRuns: 500 },
  );
});

test("HTML and links are escaped, while names and plain code stay readable", () => {
  expect(add(undefined, "S-1", "Use `net_total` for my_sum, not <img> or [a](b)")).toContain(
    "| S-1 | Use `net_total` for my_sum, not \\<img> or \\[a](b) |",
  );
});

test("a second call adds only what is new to the story's row, numbered to match the rationale", () => {
  const log = add(add(add(undefined, "S-1", "Use XML"), "S-10", "other"), "S-1", "Use XML", "Use X", "Use Y");
  expect(readDecisions(log)).toEqual([
    {
      story: "S-1",
      decision: "(1) Use XML\n(2) Use X\n(3) Use Y",
      rationale: "(1) why Use XML\n(2) why Use X\n(3) why Use Y",
    },
    { story: "S-10", decision: "other", rationale: "why other" },
  ]);
  expect(add(log, "S-1", "Use X")).toBe(log);
});

test("a story without decisions says so until it has one", () => {
  const log = add(undefined, "S-1");
  expect(readDecisions(log)).toEqual([{ story: "S-1", decision: "None recorded", rationale: "" }]);
  expect(readDecisions(add(log, "S-1", "a"))).toEqual([{ story: "S-1", decision: "a", rationale: "why a" }]);
});

test("hand edits are kept: padding, a new column, line endings and text around the table", () => {
  const top =
    "Mine\r\n\r\n| Story | Decision | Rationale | Owner |\r\n| :-- | --- | --- | --- |\r\n| S-1   | a | b | me |\r\n";
  const bottom = "\r\n## Notes\r\n\r\n| x | y |\r\n|---|---|\r\n";
  const log = add(top + bottom, "S-2", "c");
  expect(log).toBe(`<!-- Arc-Feature: "feature/cart" -->\r\n${top}| S-2 | c | why c |\r\n${bottom}`);
  expect(add(log, "S-1", "d")).toContain("| S-1 | (1) a<br>(2) d | (1) b<br>(2) why d | me |\r\n");
});

test.each(["", "Only prose", emptyDecisionLog("feature/cart").trimEnd()])("a row can be added to %j", (start) => {
  const log = add(start, "S-1", "a");
  expect(log).toContain(start);
  expect(readDecisions(log)).toHaveLength(1);
});

test("the oldest rows can be left out", () => {
  const log = add(add(undefined, "S-1", "a"), "S-2", "b");
  expect(withoutOldestDecisions(log, 1)).toBe(add(undefined, "S-2", "b"));
  expect(withoutOldestDecisions(log, 9)).toBe(emptyDecisionLog("feature/cart"));
});
