import fc from "fast-check";
import { expect, test } from "vitest";
import { StoryStates } from "../../src/feature/states.ts";
import { globsOverlap } from "../../src/text/globs.ts";
import { parsedStories } from "../support/parsed.ts";
import { story } from "../support/sandbox.ts";

function order(stories: object[], failing: string[] = []) {
  const states = new StoryStates(parsedStories(stories), { stateOf: () => undefined });
  const ids: string[] = [];
  for (let next = states.next(); next; next = states.next()) {
    ids.push(next.id);
    states.update(next.id, failing.includes(next.id) ? "failed" : "passed");
  }
  return ids;
}

test("ties go in file order, and a story without a priority goes last", () => {
  expect(
    order([
      story("A", { priority: undefined }),
      story("B", { priority: 2 }),
      story("C", { priority: 2 }),
      story("D", { priority: undefined }),
    ]),
  ).toEqual(["B", "C", "A", "D"]);
});

test("a failure holds later priorities only where no dependency is declared", () => {
  const backlog = [story("A"), story("B", { priority: 2 })];
  expect(order(backlog, ["A"])).toEqual(["A"]);
  expect(order([...backlog, story("C", { dependsOn: ["A"] })], ["A"])).toEqual(["A", "B"]);
});

test("in any graph, each story runs once and after its dependencies", () => {
  const graph = fc.array(fc.record({ priority: fc.nat(3), needs: fc.array(fc.nat()) }), {
    minLength: 1,
    maxLength: 25,
  });
  const property = fc.property(graph, (nodes) => {
    const stories = nodes.map(({ priority, needs }, index) =>
      story(`S${index}`, { priority, dependsOn: index ? [...new Set(needs.map((need) => `S${need % index}`))] : [] }),
    );
    const ids = order(stories.toReversed());
    expect(ids.toSorted()).toEqual(stories.map(({ id }) => id).toSorted());
    for (const { id, dependsOn } of stories)
      for (const need of dependsOn) expect(ids.indexOf(need)).toBeLessThan(ids.indexOf(id));
  });
  fc.assert(property, { seed: 3, numRuns: 100 });
});

test.each([
  ["src/a.ts", "src/a.ts", true],
  ["src/", "src/a.ts", true],
  ["src/**", "src", true],
  ["src/**/*.ts", "src/cart/**", true],
  ["**/*.md", "docs/a.md", true],
  ["src/a.ts", "src/b.ts", false],
  ["src/cart/**", "src/cartography/**", false],
  ["src/*.ts", "src/notes.md", false],
])("%s and %s overlap: %s", (one, other, expected) => {
  expect([globsOverlap([one], [other]), globsOverlap([other], [one])]).toEqual([expected, expected]);
});
