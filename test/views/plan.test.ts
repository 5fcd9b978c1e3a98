import { expect, test } from "vitest";
import { renderPlan } from "../../src/views/plan.ts";

test("a dry run's table has no empty column and no range of one value, and says once how models move up", () => {
  const stories = ["S-1", "S-2"].map((id, index) => ({
    id,
    title: "A very long title ".repeat(9),
    wave: index + 1,
    model: "sonnet",
    routing: "standard",
    lastAttemptModel: "opus",
    promptTokens: 900,
    commands: [],
    estimate: { tokens: { low: 22_300, high: 22_300 } },
  }));
  const branch = { name: "feature/cart", why: "the current branch" };
  const plan = {
    project: "shop",
    branch,
    agent: "claude",
    gates: {},
    endGates: [],
    parallel: 1,
    passed: 1,
    notRun: [],
    samples: 1,
  };
  const text = renderPlan({ ...plan, stories, warnings: [] });
  expect(text).toMatch(/^# +Story +Title +Model +Why +Prompt +Tokens\n1 +S-1 .*… +sonnet +standard +900 +22\.3k$/m);
  expect(text.match(/from sonnet to opus/g)).toHaveLength(1);
  expect(
    Math.max(
      ...text
        .split("\n")
        .filter((line) => line.includes("S-"))
        .map((line) => line.length),
    ),
  ).toBeLessThanOrEqual(80);
});
