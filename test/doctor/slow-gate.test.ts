import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { configSchema } from "../../src/config/schema.ts";
import { slowGateAdvice } from "../../src/doctor/slow-gate.ts";
import { timeOfStory } from "../../src/doctor/story-time.ts";
import { RunTime } from "../../src/views/run-time.ts";
import { jsonLines, passedStory } from "../support/events.ts";
import { Sandbox } from "../support/sandbox.ts";

const GATES = { test: "run test", e2e: "run e2e" };
const yamlOf = (advice) => parse(advice.slice(advice.indexOf("  gates:")));

function project(gates, results = []) {
  const config = configSchema.parse({ gates });
  return { gates: config.gates, options: config.gateOptions, results };
}

describe("after a run", () => {
  function advise(gates, times, { ids = ["A", "B", "C"], results = [] } = {}) {
    const time = new RunTime();
    for (const event of ids.flatMap((id) => passedStory(id, times))) time.add(event);
    return slowGateAdvice(project(gates, results), time.work);
  }

  test("a gate that took most of the time is named with its times, and YAML that keeps every other setting", () => {
    const gates = { test: { run: "run test # all", fix: false }, e2e: { run: "run e2e", results: "*.xml" } };
    const advice = advise(gates, { agent: 50, test: 10, e2e: 120 });
    expect(advice).toContain("The gate e2e took 2m a time, and in all 6m of the 9m");
    expect(yamlOf(advice)).toEqual({ gates: { test: gates.test, e2e: { ...gates.e2e, when: "end" } } });
  });

  test("its runs on other trees count toward its share", () => {
    expect(advise(GATES, { agent: 60, e2e: 40, "red proof: e2e": 40 })).toContain("40s a time, and in all 4m of");
  });

  test.each([
    ["took less than half", GATES, { agent: 100, test: 30, e2e: 120 }],
    ["takes under a second", GATES, { agent: 0.1, e2e: 0.9 }],
    ["ran for one story", GATES, { agent: 1, e2e: 120 }, { ids: ["A"] }],
    ["runs at the end already", { ...GATES, e2e: { run: "run e2e", when: "end" } }, { agent: 1, e2e: 120 }],
    ["is no gate", GATES, { agent: 1, setup: 120 }],
  ])("nothing is said of a check that %s", (_, gates, times, more = undefined) => {
    expect(advise(gates, times, more)).toBeUndefined();
  });

  test("the only gate that tests a story is to be split", () => {
    const gates = { lint: "run lint", test: "run test", e2e: { run: "run e2e", when: "end" } };
    const advice = advise(gates, { agent: 1, test: 120 });
    expect(advice).toMatch(/land untested.*Split its slow part/s);
    expect(yamlOf(advice).gates).toEqual({
      ...gates,
      test: expect.stringContaining("quick part"),
      "test-slow": { run: expect.stringContaining("slow part"), when: "end" },
    });
  });

  test("a gate with per-test results tests a story, whatever its name", () => {
    const results = [{ check: { name: "unit" }, tests: [] }];
    const advice = advise({ unit: "run unit", e2e: "run e2e" }, { agent: 1, e2e: 120 }, { results });
    expect(yamlOf(advice).gates.e2e.when).toBe("end");
  });

  test("a gate that may build for the later ones comes with a caution", () => {
    expect(advise({ build: "run build", ...GATES }, { agent: 1, build: 120 })).toContain("Unless a later gate needs");
  });
});

describe("in arc doctor", () => {
  function advise(seconds, usual = undefined, passed = true) {
    const results = Object.entries(seconds).map(([name, each]) => ({
      check: { name },
      passed,
      durationMs: each * 1000,
    }));
    return slowGateAdvice(project(GATES), timeOfStory(results, usual));
  }

  test("a gate is weighed against the agent's usual time", () => {
    const usual = { agentMs: 170_000, judgeMs: 10_000 };
    expect(advise({ test: 20, e2e: 190 }, usual)).toBeUndefined();
    expect(advise({ test: 20, e2e: 400 }, usual)).toContain(
      "took 6m 40s of the 10m that a story would take, with the agent's usual 3m",
    );
  });

  test("without a journal, it must outlast the other gates by a minute", () => {
    expect(advise({ test: 20, e2e: 70 })).toBeUndefined();
    expect(advise({ test: 20, e2e: 90 })).toContain("if the agent took 1m");
  });

  test("the time of a failure does not count", () => {
    expect(advise({ e2e: 900 }, undefined, false)).toBeUndefined();
  });

  test("the advice is a warning, and the exit code stays 0", async () => {
    // However slow the machine, this gate outlasts the journal's agent.
    const shop = new Sandbox({ config: { gates: { test: "sleep 1.1" } } });
    shop.write(".arc/progress.jsonl", jsonLines(passedStory("A", { agent: 0.01 })));
    expect((await shop.arc(0, "doctor")).stdout).toMatch(/^warning +gates +The gate test took .*when: end/ms);
  });
});
