import { expect, test } from "vitest";
import { escalate, routeStory } from "../../src/agents/routing.ts";
import { parsedStories } from "../support/parsed.ts";
import { story } from "../support/sandbox.ts";

const route = (fields: object, rules = {}) =>
  routeStory(parsedStories([story("A", fields)])[0], { preferredModel: "use", ...rules });

test.each([
  [{}, "standard", "strong"],
  [{ complexity: "trivial" }, "fast", "standard"],
  [{ complexity: "low", riskLevel: "low" }, "fast", "standard"],
  [{ complexity: "low", riskLevel: "medium" }, "standard", "strong"],
  [{ complexity: "low", riskLevel: "critical" }, "strong", "strong"],
  [{ complexity: "high" }, "strong", "strong"],
])("%j runs on %s, and its last attempt on %s", (fields, tier, last) => {
  expect([route(fields).tier, escalate(route(fields)).tier]).toEqual([tier, last]);
});

test("--model comes before preferredModel, which the config may ignore", () => {
  const fields = { preferredModel: "liked" };
  expect(
    [route(fields, { model: "asked" }), route(fields), route(fields, { preferredModel: "ignore" })].map(
      ({ fixed }) => fixed?.model,
    ),
  ).toEqual(["asked", "liked", undefined]);
});
