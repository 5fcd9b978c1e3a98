import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { orderWarnings, StoryStates } from "../../src/feature/states.ts";
import { globsOverlap } from "../../src/text/globs.ts";
import { parsedStories } from "../support/parsed.ts";
import { story } from "../support/sandbox.ts";

type Earlier = Record<string, "running" | "failed" | "waiting" | undefined>;

/** `earlier` is what the journal says of each story. */
const statesOf = (stories: object[], earlier: Earlier = {}, rules = {}) =>
  new StoryStates(parsedStories(stories), { stateOf: (id) => earlier[id] }, rules);

function order(stories: object[], failing: string[] = [], earlier: Earlier = {}, rules = {}) {
  const states = statesOf(stories, earlier, rules);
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

describe("a status", () => {
  test.each([
    ["ready", {}, undefined, { state: "pending", behind: "A" }, { state: "pending", behind: "B" }],
    ["running", {}, "running", { state: "pending", behind: "A" }, { state: "pending", behind: "B" }],
    ["waiting", {}, "waiting", { state: "pending", behind: "A" }, { state: "pending", behind: "B" }],
    ["failed", {}, "failed", { state: "blocked", behind: "A" }, { state: "blocked", behind: "B" }],
    ["skipped", { skipped: true }, "failed", { state: "blocked", behind: "A" }, { state: "blocked", behind: "B" }],
    ["passed", { passes: true, skipped: true }, "failed", { state: "ready" }, { state: "pending", behind: "B" }],
  ] as const)("of %s reaches down a chain", (state, fields, earlier, second, third) => {
    const chain = [story("C", { dependsOn: ["B"] }), story("B", { dependsOn: ["A"] }), story("A", fields)];
    const states = statesOf(chain, { A: earlier });
    expect(["A", "B", "C"].map((id) => states.status(id))).toEqual(
      [{ state }, second, third].map((status) => ({ ...status, leftOut: state === "skipped" })),
    );
  });

  test("names the dependency that blocks before one that is only open, and follows updates", () => {
    const states = statesOf([story("A"), story("B"), story("C", { dependsOn: ["A", "B"] })]);
    expect(states.status("C")).toMatchObject({ state: "pending", behind: "A" });
    states.update("B", "failed");
    expect(states.status("C")).toMatchObject({ state: "blocked", behind: "B" });
  });

  test("is settled by a pass or by being left out, and a story that passed shields its dependents from a skip", () => {
    const states = statesOf([
      story("A", { skipped: true }),
      story("B", { dependsOn: ["A"] }),
      story("C", { dependsOn: ["A"], passes: true }),
      story("D", { dependsOn: ["C"] }),
    ]);
    expect([states.unsettled(), states.unsettled(new Set(["B", "C"]))]).toEqual([["ready"], []]);
  });
});

describe("where priority is the only order", () => {
  const backlog = [story("A"), story("B"), story("C", { priority: 2 })];

  test.each([
    ["failed", "blocked"],
    ["waiting", "pending"],
  ] as const)("a story that is %s leaves later priorities %s, and its equals free", (stop, held) => {
    const states = statesOf(backlog);
    states.update("A", stop);
    expect([states.next()?.id, states.status("C")]).toEqual(["B", { state: held, behind: "A", leftOut: false }]);
    states.update("B", "passed");
    expect(states.next()).toBeUndefined();
  });

  test("a failure of an earlier run gets one more turn, and a story that waits gets none", () => {
    expect(order(backlog, [], { A: "failed" })).toEqual(["A", "B", "C"]);
    expect(order(backlog, ["A"], { A: "failed" })).toEqual(["A", "B"]);
    expect(order(backlog, [], { A: "waiting" })).toEqual(["B"]);
  });

  test("a skip holds nothing back", () => {
    expect(order([story("A", { skipped: true }), ...backlog.slice(1)], [], { A: "failed" })).toEqual(["B", "C"]);
  });

  test("--story runs what it names, even past a failure", () => {
    expect(order(backlog, [], { A: "failed" }, { only: new Set(["C"]) })).toEqual(["C"]);
  });

  test("several slots draw a warning", () => {
    const declared = [...backlog, story("D", { dependsOn: ["A"] })];
    const warnings = (stories: object[], slots: number) => orderWarnings(parsedStories(stories), slots).length;
    expect([warnings(backlog, 2), warnings(backlog, 1), warnings(declared, 2)]).toEqual([1, 0, 0]);
  });
});

test("a story that mends the baseline goes before all, even under --story, and blocks all when it fails", () => {
  const backlog = [story("A"), story("B"), story("BASE", { addedBy: "baseline", priority: 9 })];
  expect(order(backlog, [], {}, { only: new Set(["B"]) })).toEqual(["BASE", "B"]);
  expect(order(backlog, ["BASE"])).toEqual(["BASE"]);
  expect(statesOf(backlog, { BASE: "failed" }).status("A")).toMatchObject({ state: "blocked", behind: "BASE" });
  expect(order([story("A"), story("BASE", { addedBy: "baseline", skipped: true })])).toEqual(["A"]);
});

test("with several slots, the head of the longest chain goes first among equals", () => {
  const backlog = [story("A"), story("B"), story("C", { dependsOn: ["B"] })];
  expect([statesOf(backlog).next()?.id, statesOf(backlog, {}, { parallel: true }).next()?.id]).toEqual(["A", "B"]);
});

test("a story whose files overlap a running one's is passed over, and keeps its place", () => {
  const backlog = [
    story("A", { files: ["src/**"] }),
    story("B", { files: ["src/b.ts"] }),
    story("C", { files: ["docs"] }),
  ];
  const [states, running] = [statesOf(backlog), parsedStories(backlog).slice(0, 1)];
  states.update("A", "running");
  expect([states.next(running)?.id, states.next()?.id]).toEqual(["C", "B"]);
  states.update("C", "passed");
  expect(states.next(running)).toBeUndefined();
});

test("in any backlog, `next` gives only a story that is ready or failed, and none only when none can run", () => {
  const node = fc.record({
    priority: fc.nat(2),
    needs: fc.array(fc.nat(), { maxLength: 2 }),
    start: fc.constantFrom("open", "open", "open", "passed", "skipped", "failed", "waiting"),
    outcome: fc.constantFrom("passed", "passed", "failed", "waiting"),
    isAsked: fc.boolean(),
  });
  const shape = fc.record({
    hasGraph: fc.boolean(),
    hasMender: fc.boolean(),
    hasOnly: fc.boolean(),
    parallel: fc.boolean(),
  });
  const property = fc.property(fc.array(node, { minLength: 1, maxLength: 8 }), shape, (nodes, rules) => {
    const all = nodes.map((one, index) => {
      const needs = rules.hasGraph && index > 0 ? one.needs.map((need) => `S${need % index}`) : [];
      return { ...one, id: `S${index}`, dependsOn: [...new Set(needs)], mends: rules.hasMender && index === 0 };
    });
    const backlog = all.map(({ id, priority, dependsOn, start, mends }) =>
      story(id, {
        priority,
        dependsOn,
        passes: start === "passed",
        skipped: start === "skipped",
        addedBy: mends ? "baseline" : undefined,
      }),
    );
    const earlier = all.filter(({ start }) => start === "failed" || start === "waiting");
    const only = rules.hasOnly ? new Set(all.filter(({ isAsked }) => isAsked).map(({ id }) => id)) : undefined;
    const states = statesOf(backlog, Object.fromEntries(earlier.map(({ id, start }) => [id, start])), {
      ...rules,
      only,
    });
    const turnsLeft = new Set(all.filter(({ id, mends }) => !only || only.has(id) || mends));
    const is = (id: string, ...some: string[]) => some.includes(states.status(id).state);
    const priorityIsOrder = !only && all.every(({ dependsOn }) => dependsOn.length === 0);
    const canRun = ({ id, dependsOn, priority, mends }: (typeof all)[number]) =>
      is(id, "ready") ||
      (is(id, "failed") &&
        dependsOn.every((need) => is(need, "passed")) &&
        (mends || !rules.hasMender || is("S0", "passed", "skipped")) &&
        !(priorityIsOrder && all.some((other) => is(other.id, "failed", "waiting") && other.priority < priority)));

    for (;;) {
      const [next, able] = [states.next(), [...turnsLeft].filter(canRun)];
      if (!next) return void expect(able).toEqual([]);
      const chosen = able.find(({ id }) => id === next.id);
      if (!chosen) throw new Error(`${next.id} cannot run`);
      turnsLeft.delete(chosen);
      states.update(chosen.id, chosen.outcome);
    }
  });
  fc.assert(property, { seed: 5, numRuns: 500 });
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

describe("parallel groups", () => {
  const grouped = (id, parallelGroup, fields = {}) => story(id, { parallelGroup, ...fields });
  const startable = (states, running = []) => {
    for (let next = states.next(running); next; next = states.next(running)) {
      states.update(next.id, "running");
      running.push(next);
    }
    return running.map(({ id }) => id);
  };

  test("hold a later group while an earlier one can still run, and no longer", () => {
    const backlog = [grouped("C", 2), grouped("A", 1), grouped("B", 1, { dependsOn: ["A"] })];
    const states = statesOf(backlog, {}, { parallel: true });
    expect(startable(states)).toEqual(["A"]);
    states.update("A", "passed");
    expect(startable(states)).toEqual(["B"]);
    states.update("B", "failed");
    expect(startable(states)).toEqual(["C"]);
    expect(order(backlog)).toEqual(["C", "A", "B"]);
  });

  test("let a story run early when an earlier group needs it, and put one with no group with the last", () => {
    const backlog = [grouped("A", 1, { dependsOn: ["B"] }), grouped("B", 2), grouped("C", 2), story("D")];
    expect(startable(statesOf(backlog, {}, { parallel: true }))).toEqual(["B"]);
    expect(order(backlog, [], {}, { parallel: true })).toEqual(["B", "A", "C", "D"]);
    expect(orderWarnings(parsedStories(backlog.slice(1)), 2)).toEqual([]);
  });
});
