import { expect, test } from "vitest";
import { fitBriefing } from "../../src/context/briefing.ts";
import { addDecisions } from "../../src/context/decisions.ts";
import { loadTemplates } from "../../src/context/templates.ts";
import { countTokens } from "../../src/context/tokens.ts";
import { parsedBacklog } from "../support/parsed.ts";
import { stories } from "../support/sandbox.ts";

const backlog = parsedBacklog(stories(100), { constraints: ["Never log cards"] });
const decisions = backlog.stories.reduce(
  (log, { id }) =>
    addDecisions(log, "feature/cart", id, [
      { decision: `Chose for ${id}.`, rationale: "It was the simplest that works" },
    ]),
  "",
);
const briefing = {
  backlog,
  backlogPath: ".arc/aes.json",
  decisions,
  manual: { path: "COPILOT.md", text: "Keep functions small" },
  featureContext: "",
  adrs: [],
};
const shorten = (window: number) =>
  fitBriefing(briefing, window, "S-100", (values) => loadTemplates("nowhere").render("session", values));

test.each([
  [200_000, [], ["All about S-1", "Chose for S-1."]],
  [14_000, ["other stories to a line each"], ["- S-1: Build S-1", "Chose for S-1."]],
  [
    10_000,
    ["other stories to a line each", "the 50 oldest decisions left out"],
    ["- S-1: Build S-1", "Chose for S-51."],
  ],
  [
    2000,
    ["other stories to a line each", "the 100 oldest decisions left out", expect.stringContaining("distant stories")],
    ["- S-99: Build S-99"],
  ],
])("a window of %i is met in steps", async (window, steps, kept) => {
  const fitted = await shorten(window);
  expect(fitted.steps).toEqual(steps);
  for (const text of [...kept, "Never log cards", "Keep functions small"]) expect(fitted.text).toContain(text);
  expect(await countTokens(fitted.text)).toBeLessThan(window / 4);
});

test("special tokens and long runs are counted as text", async () => {
  expect(await countTokens("<|endoftext|>")).toBeGreaterThan(1);
  expect(await countTokens("=".repeat(100_000))).toBeGreaterThan(1000);
});
