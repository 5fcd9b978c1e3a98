import { expect, test } from "vitest";
import * as z from "zod";
import { EventBus } from "../../src/journal/bus.ts";
import { EVENT_NAMES, type EventBody, type JournalEvent } from "../../src/journal/events.ts";
import { identifier, maskFreeText } from "../../src/text/free-text.ts";
import { learnSecrets } from "../../src/text/secrets.ts";
import { at } from "../support/events.ts";
import { Sandbox, story } from "../support/sandbox.ts";

const NAMED = "a-web-shop-name";
const MASKED = "a-[secret SONAR_PROJECT_KEY]-name";
const WORDS = ["implement", "critical", "criterion", "rollback", "approval", "unfinished", "interrupted"];
const IDENTIFIERS = `project branch agent story_id model ref commit check log prompt_log fallback fingerprint base
  added_by complexity until ended`.split(/\s+/);
const FREE_TEXT = ["title", "reason", "detail", "message", "answer"];

learnSecrets({ SONAR_PROJECT_KEY: "web-shop" });
for (const word of [...WORDS, ...EVENT_NAMES]) learnSecrets({ SOME_KEY: word });

const named = (fields: string[], value: string) => Object.fromEntries(fields.map((field) => [field, value]));
const finding = { title: NAMED, severity: "critical", detail: "", acceptanceCriteria: [] };
const usual = { ...named([...IDENTIFIERS, ...FREE_TEXT], NAMED), layer: "criterion", ok: true, skipped: true };
const MORE: Partial<Record<EventBody["event"], object>> = {
  run_completed: { result: "interrupted", exit_code: 130 },
  session_rotated: { reason: "rollback" },
  context_shortened: { steps: [] },
  gates_fixed: { gates: {} },
  end_gates_passed: { gates: [NAMED] },
  story_waiting: { waits_for: "approval" },
  question_answered: { question: "Why?" },
  work_set_aside: { why: "unfinished" },
  budget_warning: { scope: "run", unit: "usd", used: 1, limit: 1 },
  review_started: { round: 1 },
  review_completed: { findings: 1, details: [{ ...finding, title: "Plain" }] },
  review_fixes_planned: { story_ids: [NAMED] },
  story_hinted: { hint: "Plain" },
  story_reopened: { feedback: "Plain" },
  stories_added: { story_ids: [NAMED] },
  run_waiting: { story_ids: [NAMED] },
  pull_request_published: { url: NAMED, draft: true },
  pull_request_closed: { url: NAMED, merged: true },
  follow_started: { url: NAMED },
  follow_ended: { exit_code: 0 },
  branch_synced: { base: NAMED, base_commit: NAMED, conflicts: [] },
  notice: { level: "info" },
};

test.each(EVENT_NAMES)("%s keeps its identifiers and fixed words, and its free text is masked", (name) => {
  const sent = at(0, name, { ...usual, run_id: NAMED, feature: NAMED, ...MORE[name] });
  const heard: JournalEvent[] = [];
  const bus = new EventBus(NAMED, NAMED);
  bus.listen({ onEvent: (event) => void heard.push(event) });
  bus.emit(sent);
  const free = FREE_TEXT.filter((field) => sent[field] === NAMED);
  expect(heard).toEqual([{ ...sent, ...named(free, MASKED) }]);
});

test("a schema is followed into lists, unions and optional fields, and what it does not name is masked", () => {
  const kinds = z.union([
    z.object({ kind: z.literal("implement"), value: identifier }),
    z.object({ kind: z.literal("critical"), value: z.string() }),
  ]);
  const schema = z.object({ items: z.array(kinds), ids: z.array(identifier).optional() });
  const value = (text: string) => ({
    items: [
      { kind: "implement", value: NAMED },
      { kind: "critical", value: text },
    ],
    ids: [NAMED],
    unnamed: { deep: [text, 1, null] },
  });
  expect(maskFreeText(schema, value(NAMED))).toEqual(value(MASKED));
});

test("a run whose names look like secrets is reviewed a bounded number of times, and is found again", async () => {
  const feature = "feature/web-shop-search";
  const shop = new Sandbox({
    env: { SONAR_PROJECT_KEY: "web-shop", TEAM_KEY: "CHECKOUT", STAGE_KEY: "implement", ON_KEY: "review_completed" },
    backlog: { branchName: feature },
    stories: [story("CHECKOUT-1")],
    config: { review: { rounds: 1 }, verify: { judge: false } },
    script: {
      implement: [{ idle: true, after: "echo more >> src/start.txt" }],
      review: [1, 2, 3].map((nth) => ({ when: { nth }, reply: { findings: [finding] } })),
    },
  });
  await shop.arc(1, "run");
  await shop.arc(1, "run");
  expect([shop.landed(), shop.calls("review").length]).toEqual([["CHECKOUT-1", "FIX-001"], 2]);
  expect(shop.events().filter((event) => event.feature !== feature)).toEqual([]);
  expect(shop.events("call_started")[0]).toMatchObject({ story_id: "CHECKOUT-1", role: "implement" });
  expect(shop.events("review_completed")[0].details[0].title).toBe(MASKED);
});
