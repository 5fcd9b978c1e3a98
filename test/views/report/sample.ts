import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { parseBacklog } from "../../../src/backlog/parse.ts";
import { readMetrics } from "../../../src/journal/metrics.ts";
import { traceRequirements } from "../../../src/spec/requirement-trace.ts";
import { Timeline } from "../../../src/views/report/timeline.ts";

/** A report of stories that all passed, unless `overrides` says otherwise. Events are a minute apart. */
export function sampleReport(userStories: object[], events: object[] = [], overrides: Record<string, object> = {}) {
  const file = JSON.stringify({ project: "shop", branchName: "feature/cart", description: "A cart", userStories });
  const { backlog } = parseBacklog(Buffer.from(file), "aes.json");
  const stories = backlog.stories.map((story) => ({
    story,
    state: "passed",
    commit: "0123456789abcdef",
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
  const review = { state: "clean", findings: [] };
  return {
    backlog,
    branch: "feature/cart",
    stories,
    review,
    decisions,
    requirements: traceRequirements(backlog.stories),
    rotateAt: 0.8,
    ...figures,
  };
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
      : { event: "attempt_failed", ...call, layer: "gate", reason: "the tests failed" },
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
  const events = [started, ...attempt(text, true, { model: text }), { event: "check_flaky", check: text, log: "" }];
  const report = sampleReport(
    [{ id: text, title: text, description: text, acceptanceCriteria: criteria, passes: true }],
    events,
    {
      [text]: {
        reason: text,
        account: { summary: text, decisions: [] },
        proofs: [{ criterion: text, proof: "judged", evidence: text }],
        verification: { gates: [text], waivers: [text], outsideScope: [text] },
      },
    },
  );
  const findings = [{ title: text, severity: "high", file: text, detail: text, acceptanceCriteria: [] }];
  const backlog = { ...report.backlog, project: text, branchName: text, description: text };
  return { ...report, backlog, review: { state: "findings", findings } };
}
