import { expect, test } from "vitest";
import { chainLengths, findCycles, topologicalOrder } from "../../src/backlog/graph.ts";

const story = (id: string, dependsOn: string[] = [], fields: object = {}) => ({
  id,
  dependsOn,
  priority: Infinity,
  ...fields,
});
const ids = (stories) => stories.map(({ id }) => id).join("");

test("the order puts dependencies first, then priority, then the file's order", () => {
  expect(
    ids(
      topologicalOrder([story("A"), story("B", ["D"], { priority: 1 }), story("C"), story("D", [], { priority: 2 })]),
    ),
  ).toBe("DBAC");
});

test("a chain counts only open stories", () => {
  const stories = [
    story("A"),
    story("B", ["A"]),
    story("C", ["B"]),
    story("D", ["A"]),
    story("E", ["C"], { passes: true }),
  ];
  expect(Object.fromEntries(chainLengths(stories))).toEqual({ A: 3, B: 2, C: 1, D: 1, E: 0 });
});

test("each cycle is found once, without the stories that only wait for it", () => {
  const stories = [story("X", ["A"]), story("A", ["B"]), story("B", ["A"]), story("C", ["C"]), story("D", ["X", "A"])];
  expect(findCycles(stories).map(ids)).toEqual(["AB", "C"]);
});

test("a chain of 20,000 stories overflows no stack", () => {
  const chain = Array.from({ length: 20_000 }, (_, index) => story(`${index}`, index < 19_999 ? [`${index + 1}`] : []));
  expect(findCycles(chain)).toEqual([]);
  expect(chainLengths(chain).get("19999")).toBe(20_000);
});
