import { describe, expect, test } from "vitest";
import { learnSecrets } from "../../../src/text/secrets.ts";
import { dependencyGraph } from "../../../src/views/report/graph.ts";
import { renderMarkdown } from "../../../src/views/report/markdown.ts";
import { outcomeOf } from "../../../src/views/report/outcome.ts";
import { renderPage } from "../../../src/views/report/page.ts";
import { coverageTable, keyFigures } from "../../../src/views/report/tables.ts";
import { stories, story } from "../../support/sandbox.ts";
import { attempt, hostileReport, sampleReport, started } from "./sample.ts";

const figuresOf = (report) => Object.fromEntries(keyFigures(report).map(({ label, value }) => [label, value]));
const verification = { gates: ["test"], waivers: [], outsideScope: [] };

describe("the outcome", () => {
  test("a clean run has nothing to add", () => {
    const report = sampleReport(stories(1), [started, ...attempt("S-1", false), ...attempt("S-1")]);
    expect(outcomeOf(report)).toEqual({
      headline: "1 of 1 story passed; the review is clean",
      tone: "good",
      caveats: [],
    });
    expect(figuresOf(report)).toMatchObject({ Attempts: "2", Time: "6m", Tokens: "20k", Cost: "$0.50" });
  });

  test("everything that weakens the result is said", () => {
    const events = [
      started,
      ...attempt("S-2"),
      ...attempt("S-3", true, { cost_usd: null, estimated: true }),
      { event: "check_flaky", story_id: "S-3", check: "test", log: "x" },
      { event: "run_completed", result: "stopped", exit_code: 4, duration_ms: 1, reason: "the budget is spent" },
    ];
    const report = sampleReport(stories(5), events, {
      "S-1": { state: "skipped", commit: undefined },
      "S-2": { proofs: [{ criterion: "c", proof: "unverified", evidence: "" }] },
      "S-3": {
        verification: { ...verification, waivers: ["a"], outsideScope: ["b"], redProof: "passed_without_change" },
      },
      "S-4": { commit: undefined, proofs: [{ criterion: "c", proof: "unverified", evidence: "" }] },
      "S-5": { verification: { ...verification, gates: [] } },
    });
    expect(outcomeOf(report)).toEqual({
      headline: "4 of 5 stories passed; the review is clean",
      tone: "warn",
      caveats: [
        "The last run ended early: the budget is spent",
        "Skipped, so not built: S-1",
        "Marked as passed, but ARC has no commit for it: S-4",
        "2 criteria are unverified: S-2, S-4",
        "Passed without any gate: S-5",
        "A guard was waived: S-3",
        "The new tests also pass without the change: S-3",
        "Changed files outside the expected scope: S-3",
        "Flaky, passing only when run again: test (S-3)",
        "Not in this journal, so not in the figures: S-5",
        "Figures marked ~ are estimates: the agent did not report all of its usage.",
        "The full cost is unknown: some calls have no price.",
      ],
    });
    expect(figuresOf(report)).toMatchObject({ Unverified: "2", Tokens: "~20k", Cost: "≥$0.25" });
    expect(renderPage(report)).toContain("Tokens by story");
  });

  test("without a run of this feature, figures are unknown and not zero", () => {
    const another = [started, ...attempt("S-1")].map((event) => ({ ...event, feature: "feature/old" }));
    const report = sampleReport(stories(1), another);
    expect(figuresOf(report)).toMatchObject({
      Attempts: "unknown",
      Time: "unknown",
      Tokens: "unknown",
      Cost: "unknown",
    });
    expect(renderPage(report)).not.toMatch(/id="(timeline|context|cost)"/);
  });
});

test("the timeline leaves out the pause between runs, and a killed attempt stays unfinished", () => {
  const second = [started, ...attempt("S-1", false), ...attempt("S-1")].map((event) => ({ ...event, run_id: "next" }));
  const { spans } = sampleReport(stories(1), [started, ...attempt("S-1").slice(0, 2), ...second]).timeline;
  expect(spans.map(({ start, end, result }) => [start / 60_000, end / 60_000, result])).toEqual([
    [1, 2, "unfinished"],
    [3, 5, "refused"],
    [6, 8, "passed"],
  ]);
});

test("a requirement is as well proven as its weakest criterion", () => {
  const covering = (id: string, ...covers: string[]) => story(id, { acceptanceCriteria: [{ text: "c", covers }] });
  const report = sampleReport(
    [covering("A", "FR-1", "FR-2", "FR-10"), covering("B", "FR-2"), covering("C", "FR-10")],
    [],
    {
      B: { proofs: [{ criterion: "c", proof: "judged", evidence: "" }] },
      C: { state: "failed" },
    },
  );
  expect(coverageTable(report).rows.map((row) => row.slice(0, 2))).toEqual([
    ["FR-1", "command"],
    ["FR-2", "judged"],
    ["FR-10", "open"],
  ]);
});

test("the graph has every story, whatever its id, and no arrow that others imply", () => {
  const ids = ["constructor", "__proto__", "c"];
  const chain = ids.map((id, at) => story(id, { dependsOn: ids.slice(0, at) }));
  const { nodes, edges } = dependencyGraph(sampleReport([...chain, story("loose")]).stories);
  expect(edges).toHaveLength(2);
  expect(new Set(nodes.map(({ x, y }) => `${x} ${y}`)).size).toBe(4);
});

test("users' text makes no element and no attribute, in the charts either", () => {
  const page = renderPage(hostileReport(`"'><img src=x>`));
  expect(page).not.toMatch(/<img|"'>/);
  expect(page.match(/<svg/g)).toHaveLength(5);
});

test("a secret is masked before it is cut or escaped", () => {
  learnSecrets({ SHOP_TOKEN: "hunter2<hunter2>hunter2-hunter2-hunter2" });
  const report = hostileReport("hunter2<hunter2>hunter2-hunter2-hunter2");
  for (const text of [renderPage(report), renderMarkdown(report)]) expect(text).not.toContain("hunter2");
});
