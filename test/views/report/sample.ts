import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { parseBacklog } from "../../../src/backlog/parse.ts";
import { readMetrics } from "../../../src/journal/metrics.ts";
import { traceRequirements } from "../../../src/spec/requirement-trace.ts";
import { renderPage } from "../../../src/views/report/page/page.ts";
import { Timeline } from "../../../src/views/report/timeline.ts";

/** A report of stories that all passed, unless `overrides` says otherwise. Events are a minute apart. */
export function sampleReport(userStories: object[], events: object[] = [], overrides: Record<string, object> = {}) {
  const file = JSON.stringify({ project: "shop", branchName: "feature/cart", description: "A cart", userStories });
  const { backlog } = parseBacklog(Buffer.from(file), "aes.json");
  const stories = backlog.stories.map((story) => ({
    story,
    state: "passed",
    commit: "0123456789abcdef",
    flags: [],
    proofs: story.acceptanceCriteria.map(({ text }) => ({ criterion: text, proof: "command", evidence: "npm test" })),
    ...overrides[story.id],
  }));
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "arc-test-"));
  const journal = path.join(folder, "progress.jsonl");
  const stamp = (at: number) => ({ timestamp: new Date(at * 60_000), run_id: "run", feature: "feature/cart" });
  fs.writeFileSync(journal, events.map((event, at) => JSON.stringify({ ...stamp(at), ...event })).join("\n"));
  const figures = { metrics: readMetrics(journal, "feature/cart"), timeline: Timeline.read(journal, "feature/cart") };
  fs.rmSync(folder, { recursive: true });
  const decisions = stories.map(({ story }) => ({
    story: story.id,
    decision: story.title,
    rationale: story.description,
  }));
  return {
    backlog,
    branch: "feature/cart",
    stories,
    name: "default",
    review: reviewed("clean", { findings: [] }),
    commits: new Map(),
    unreviewed: [],
    dueGates: [],
    staleFiles: [],
    decisions,
    requirements: traceRequirements(backlog.stories),
    rotateAt: 0.8,
    ...figures,
  };
}

/** The review after some rounds, in which findings of low severity are minor. */
export function reviewed(state: string, ...found: object[]) {
  const rounds = found.map(({ findings, fixIds = [] }) => {
    return { findings, fixIds, serious: findings.filter(({ severity }) => severity !== "low") };
  });
  return { state, findings: [], serious: [], ...rounds.at(-1), rounds };
}

/** The page of a report, with the changes of some of its stories. */
export function pageOf(report, changes: Record<string, object[]> = {}) {
  const code = { tip: "0123456789", changes: new Map(Object.entries(changes)), others: [], excerpts: new Map() };
  return renderPage(report, code, new Date("2030-01-02T03:04:05Z"));
}

/** A commit that adds each file with its lines. */
export function adding(files: Record<string, string[]>) {
  const diffs = Object.entries(files).map(([path, texts]) => {
    const lines = texts.map((text, at) => ({ kind: "added", number: at + 1, text }));
    return { path, oldPath: path, status: "A", added: lines.length, removed: 0, lines };
  });
  return { commit: "0123456789abcdef", parent: "fedcba", files: diffs, unlisted: 0 };
}

export const started = { event: "run_started", project: "shop", branch: "b", agent: "a", command: "run", parallel: 1 };

/** The events of an attempt that passes, or that a gate refuses. */
export function attempt(story_id: string, passes = true, usage: object = {}) {
  const call = { story_id, attempt: 1, model: "medium" };
  const tokens = { input_tokens: 9000, output_tokens: 1000, cached_tokens: 0, cost_usd: 0.25, estimated: false };
  const context = { session_id: "one", context_tokens: 10_000, context_window: 100_000 };
  return [
    { event: "attempt_started", ...call, agent: "a" },
    { event: "token_usage", ...call, role: "implement", ...tokens, ...context, ...usage },
    passes
      ? { event: "story_passed", story_id, commit: "0123456" }
      : { event: "attempt_failed", ...call, layer: "gate", reason: "the tests failed", detail: "1 !== 2" },
  ];
}

/** Many stories with dependencies near and far, refused attempts and rotations. */
export function largeReport(amount: number) {
  const ids = Array.from({ length: amount }, (_, at) => `US-${at + 1}`);
  const stories = ids.map((id, at) => ({
    id,
    title: `Build part ${at + 1} of the shop`,
    description: "Why it is needed, at some length. ".repeat(6),
    dependsOn:
      at % 10 === 0 ? ids.slice(Math.max(0, at - 10), at).slice(0, 1) : [ids[at - 1 - ((at * 7) % Math.min(at, 3))]],
    acceptanceCriteria: [{ text: "It works", covers: [`FR-${at % 12}`] }, "It is documented"],
    passes: true,
  }));
  const rotated = { event: "session_rotated", model: "medium", reason: "context", context_window: 100_000 };
  const events = ids.flatMap((id, at) => {
    const usage = {
      session_id: `s${Math.floor(at / 8)}`,
      context_tokens: 10_000 * ((at % 8) + 1),
      cost_usd: (at % 13) / 10,
    };
    return [
      ...(at % 5 === 4 ? attempt(id, false, { ...usage, model: "small" }) : []),
      ...attempt(id, true, usage),
      ...(at % 8 === 7 ? [{ ...rotated, ...usage }] : []),
    ];
  });
  return sampleReport(stories, [started, ...events], { "US-2": { state: "failed", reason: "the tests failed" } });
}

/** A report with `text` in every place that a user or an agent writes. */
export function hostileReport(text: string) {
  const criteria = [{ text, covers: [text] }];
  const refused = {
    event: "attempt_failed",
    story_id: text,
    attempt: 1,
    model: text,
    layer: "guard",
    reason: text,
    detail: text,
  };
  const events = [
    started,
    refused,
    ...attempt(text, true, { model: text }),
    { event: "check_flaky", check: text, log: "" },
  ];
  const report = sampleReport(
    [
      { id: text, title: text, description: text, acceptanceCriteria: criteria, passes: true },
      { id: "ASKS", title: text, acceptanceCriteria: ["x"], passes: false },
    ],
    events,
    {
      [text]: {
        reason: text,
        account: { summary: text, decisions: [] },
        proofs: [{ criterion: text, proof: "judged", evidence: text, tests: [text] }],
        flags: [{ kind: "old_test_fails", text, confirmed: null }],
        verification: { gates: [text], waivers: [text], outsideScope: [text] },
      },
      ASKS: { state: "waiting", question: { text, options: [text], recommendation: text } },
    },
  );
  const findings = [{ title: text, severity: "high", file: text, detail: text, acceptanceCriteria: [] }];
  const backlog = { ...report.backlog, project: text, branchName: text, description: text };
  return { ...report, backlog, review: reviewed("findings", { findings }) };
}
