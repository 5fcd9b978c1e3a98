import fs from "node:fs";
import { describe, expect, test } from "vitest";
import type { JournalEvent } from "../../src/journal/events.ts";
import { History } from "../../src/journal/history.ts";
import { at, jsonLines } from "../support/events.ts";
import { projectWith } from "../support/project.ts";

const of = (event: JournalEvent["event"], fields: object = {}) => at(0, event, { story_id: "A", ...fields });
const run = (command: string) => of("run_started", { command });
const setAside = (why: string) => of("work_set_aside", { why, ref: `refs/arc/${why}` });
const [started, passed, failed] = [of("story_started"), of("story_passed"), of("story_failed")];
const waiting = of("story_waiting", { waits_for: "approval" });
const answered = of("question_answered", { question: "Up?", answer: "Down" });
const reviewed = of("review_completed", { findings: 0, details: [], fingerprint: "abc" });
const planned = (id: string) => of("review_fixes_planned", { story_ids: [id] });

/** Folds events as a later run reads them, which must be as the run that heard them did. */
function fold(...events: JournalEvent[]) {
  const file = `${projectWith({})}/progress.jsonl`;
  const live = new History(file, "feature/cart");
  for (const event of events) live.onEvent(event);
  fs.writeFileSync(file, jsonLines(events));
  const read = new History(file, "feature/cart");
  expect([read.review, read.story("A")]).toEqual([live.review, live.story("A")]);
  return read;
}

describe("a story", () => {
  test.each([
    ["is unknown", [], undefined],
    ["failed", [started, failed], "failed"],
    ["waits", [started, waiting], "waiting"],
    ["was answered", [waiting, answered], undefined],
    ["was cut short after a failure", [failed, started], undefined],
    ["passed after a failure", [failed, passed], undefined],
    ["failed in another feature", [of("story_failed", { feature: "feature/pay" })], undefined],
    ["had its approval cut short", [waiting, run("approve"), started], "waiting"],
  ])("that %s", (_, events, state) => {
    const history = fold(...events);
    expect([history.stateOf("A"), history.waiting().has("A")]).toEqual([state, state === "waiting"]);
  });

  test("is running only while the run that started it lives, and has not ended it", () => {
    expect(["run-1", "run-2"].map((id) => fold(started).stateOf("A", id))).toEqual(["running", undefined]);
    expect(fold(started, failed).stateOf("A", "run-1")).toBe("failed");
  });

  test("keeps its failure and its answers until it passes", () => {
    const events = [failed, waiting, answered, started];
    expect(fold(...events).story("A")).toMatchObject({ failure: failed, answers: [{ answer: "Down" }] });
    const history = fold(...events, passed);
    expect([history.story("A"), [...history.passedCommits]]).toEqual([{ answers: [] }, ["0123456789abcdef"]]);
  });

  test.each([
    ["what was set aside last", [setAside("held"), setAside("killed")], "killed"],
    ["never an agent's stray commits", [setAside("unfinished"), setAside("overwritten")], "unfinished"],
    ["what failed", [setAside("failed"), failed], "failed"],
    ["none after a failure that left none", [setAside("unfinished"), failed], undefined],
    ["the agent's again after an answer", [setAside("held"), answered], "question"],
    [
      "still held after an approval was interrupted",
      [setAside("held"), run("approve"), setAside("unfinished")],
      "held",
    ],
    ["still held after an approval was killed", [setAside("held"), run("approve"), setAside("killed")], "held"],
  ])("has as its work %s", (_, events, why) => {
    expect(fold(...events).story("A").work?.why).toBe(why);
  });
});

describe("the review", () => {
  const twice = [planned("FIX-1"), of("story_passed", { story_id: "FIX-1" }), planned("FIX-2")];

  test.each([
    ["count fix loops", [], 2],
    ["outlive a resume", [run("run")], 2],
    ["outlive a fix that no review asked for", [of("story_started", { added_by: "regression" }), passed], 2],
    ["start again after a story of the user's", [started, passed], 0],
    ["start again with `arc review`", [run("review")], 0],
    ["stay reset when `arc review` is resumed by `arc run`", [run("review"), planned("FIX-3"), run("run")], 1],
    ["are not reset by another feature", [of("run_started", { command: "review", feature: "feature/pay" })], 2],
  ])("rounds %s", (_, events, rounds) => {
    expect(fold(...twice, ...events).review.rounds).toBe(rounds);
  });

  test("that completes forgets the failure and the fixes before it", () => {
    const earlier = [reviewed, planned("FIX-1"), of("review_failed")];
    const all = [{ findings: [], fixIds: ["FIX-1"] }];
    expect(fold(...earlier).review).toEqual({ all, last: reviewed, fixIds: ["FIX-1"], failed: true, rounds: 1 });
    expect(fold(...earlier, reviewed).review).toEqual({
      all: [...all, { findings: [], fixIds: [] }],
      last: reviewed,
      failed: false,
      rounds: 1,
    });
  });
});

test("spend is the feature's own, while estimates come from the passed stories of all", () => {
  const elsewhere = (["story_started", "token_usage", "story_passed"] as const).map((event) =>
    of(event, { feature: "feature/pay", input_tokens: 5000 }),
  );
  const { spend } = fold(...elsewhere, started, of("token_usage"));
  expect([spend.feature.spend.tokens, spend.estimate(undefined)?.tokens.middle]).toEqual([1100, 5100]);
});
