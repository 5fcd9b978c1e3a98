import { expect, test, vi } from "vitest";
import { createJsonView, createPlainView } from "../../src/views/plain-view.ts";
import { at } from "../support/events.ts";

const A = { story_id: "A" };
const EVENTS = [
  at(0, "story_started", { ...A, title: "Two\nlines \u001b[2Jof title" }),
  at(0, "attempt_started", A),
  at(1, "token_usage", A),
  at(1, "check_flaky", { ...A, check: "test" }),
  at(2, "attempt_failed", A),
  at(2, "session_rotated", { ...A, reason: "context", context_tokens: 164_000 }),
  at(3, "work_set_aside", { ...A, ref: "refs/arc/cart/A", why: "failed" }),
  at(4, "story_passed", { ...A, unverified: ["Looks right"] }),
];

function shownBy(view) {
  const spies = [process.stdout, process.stderr].map((stream) => vi.spyOn(stream, "write").mockReturnValue(true));
  for (const event of EVENTS) view.onEvent(event);
  view.onActivity({ kind: "output", role: "implement", storyId: "A", text: "done\n[A] passed" });
  const [stdout, stderr] = spies.map(({ mock }) => mock.calls.join("").split("\n").slice(0, -1));
  vi.restoreAllMocks();
  return { stdout, stderr };
}

test("plain lines tell what matters, and warnings go to stderr", () => {
  expect(shownBy(createPlainView(false))).toEqual({
    stdout: [
      "[A] started: Two lines of title",
      "[A] attempt 1 with medium",
      "[A] attempt 1 refused: the gate failed",
      "[A] new session: the context was 82% full (164k of 200k tokens)",
      "[A] the refused work is kept in refs/arc/cart/A",
      "[A] passed as 0123456; unverified: Looks right",
    ],
    stderr: [expect.stringMatching(/^warning: \[A\] test is flaky/)],
  });
});

test("what an agent says cannot pass for a line of ARC's", () => {
  expect(shownBy(createPlainView(true)).stdout.slice(-2)).toEqual(["[A] | done", "[A] | [A] passed"]);
});

test("with --json, stdout holds the events and nothing else, even with --verbose", () => {
  const { stdout, stderr } = shownBy(createJsonView(true));
  expect(stdout.map((line) => JSON.parse(line))).toEqual(EVENTS);
  expect(stderr).toContain("[A] | done");
});
