import type { JournalEvent } from "../journal/events.ts";
import { formatAmount, formatDuration, formatShare, formatTokens } from "../text/figures.ts";
import { count, oneLine, shortList } from "../text/format.ts";

const LONGEST_REASON = 600;

/** The line that tells a person of an event. Undefined for the routine ones. */
export function describeEvent(event: JournalEvent): string | undefined {
  const sentence = sentenceFor(event);
  if (sentence === undefined) return undefined;
  const story = "story_id" in event && event.story_id !== undefined ? `[${oneLine(event.story_id)}] ` : "";
  return `${isWarning(event) ? "warning: " : ""}${story}${event.event === "notice" ? sentence : oneLine(sentence)}`;
}

/** Whether the event's line is a diagnostic, and so belongs on stderr. */
export function isWarning(event: JournalEvent): boolean {
  if (event.event === "notice") return event.level === "warning";
  return event.event === "budget_warning" || event.event === "check_flaky" || event.event === "review_failed";
}

/** What happened, without the story that it happened to. */
export function sentenceFor(event: JournalEvent): string | undefined {
  switch (event.event) {
    case "run_started":
      return `${event.project}: working on branch ${event.branch} with ${event.agent}${event.parallel > 1 ? `, ${event.parallel} stories at a time` : ""}`;
    case "story_started":
      return `started: ${event.title}`;
    case "attempt_started":
      return `attempt ${event.attempt} with ${event.model}`;
    case "attempt_failed":
      return `attempt ${event.attempt} refused: ${brief(event.reason)}`;
    case "session_rotated":
      return `new session: ${rotationReason(event)}`;
    case "context_shortened":
      return `context shortened to fit: ${event.steps.join(", ")}`;
    case "check_flaky":
      return `${flakyPart(event)} is flaky: it failed, then passed on the same code. See ${event.log}`;
    case "gates_fixed":
      return `gates from now on: ${Object.values(event.gates).join("; ") || "none"}`;
    case "end_gates_passed":
      return `passed at the end: ${event.gates.join(", ")}`;
    case "branch_synced":
      return `Merged ${event.base} as ${event.commit.slice(0, 7)}, which passed the checks.`;
    case "story_passed":
      return [`passed as ${event.commit.slice(0, 7)}`, ...caveatsOf(event)].join("; ");
    case "story_failed":
      return `failed: ${brief(event.reason)}`;
    case "story_waiting":
      return `waits for your ${event.waits_for}: ${brief(event.question?.text ?? event.reason)}`;
    case "story_reverted":
      return `reverted as ${event.commit.slice(0, 7)}, and skipped`;
    case "story_skipped":
      return event.skipped ? "skipped" : "no longer skipped";
    case "question_answered":
      return `answered: ${brief(event.answer)}`;
    case "story_approved":
      return "approved";
    case "story_hinted":
      return `hint: ${brief(event.hint)}`;
    case "story_reopened":
      return `sent back: ${brief(event.feedback)}`;
    case "stories_added":
      return `Added ${shortList(event.story_ids, 10)} to the backlog`;
    case "run_waiting":
      return `Only you can move ${shortList(event.story_ids)} on. Waiting until ${moment(event.until, event.timestamp)}`;
    case "work_set_aside":
      return `${SET_ASIDE[event.why]} kept in ${event.ref}`;
    case "limit_reached":
      return `${event.agent} must pause (${brief(event.reason)}); ${event.fallback ? `using ${event.fallback}` : "waiting"} until ${moment(event.until, event.timestamp)}`;
    case "budget_warning":
      return `${formatShare(event.used / event.limit)} of the ${event.scope} budget is used: ${formatAmount(event.unit, event.used)} of ${formatAmount(event.unit, event.limit)}`;
    case "review_started":
      return event.round > 1 ? `Review, round ${event.round}: started` : "Review: started";
    case "review_completed":
      return `Review: ${reviewOutcome(event)}`;
    case "review_failed":
      return `the review did not finish: ${brief(event.reason)}`;
    case "review_fixes_planned":
      return `Review: added ${shortList(event.story_ids, 10)} to the backlog`;
    case "pull_request_published":
      return `Pull request: ${event.url}`;
    case "pull_request_closed":
      return `${event.url} is ${event.merged ? "merged" : "closed"}.`;
    case "follow_started":
      return `Following ${event.url}`;
    case "notice":
      return event.message;
    default:
      return undefined;
  }
}

/** The check, with the tests that failed at first where they are known. */
export function flakyPart({ check, tests = [] }: JournalEvent<"check_flaky">): string {
  return tests.length > 0 ? `${check}, in ${oneLine(shortList(tests, 3))},` : check;
}

/** How a check ended. A red proof is `ok` when its command fails. */
export function checkOutcome({ check, ok, duration_ms }: JournalEvent<"check_finished">): string {
  const after = `after ${formatDuration(duration_ms)}`;
  if (!check.startsWith("red proof")) return `${ok ? "passed" : "failed"} ${after}`;
  return ok ? `failed without the story's code, as it should, ${after}` : `passed without the story's code ${after}`;
}

const SET_ASIDE: Record<JournalEvent<"work_set_aside">["why"], string> = {
  failed: "the refused work is",
  question: "the work so far is",
  held: "the work that waits for approval is",
  unfinished: "the unfinished work is",
  uncommitted: "the verified work, which the next run commits, is",
  killed: "the changes that a killed run left are",
  overwritten: "changes that ARC had to undo are",
};

const ROTATION: Record<Exclude<JournalEvent<"session_rotated">["reason"], "context">, string> = {
  model: "the model changed",
  agent: "the agent changed",
  folder: "the working folder changed",
  compacted: "the agent compacted its history",
  rollback: "the last one's work was rolled back",
  overflow: "the context overflowed",
  last_attempt: "the last attempt gets a fresh start",
  lost: "the last one could not be resumed",
  refused: "the provider refused the last one",
  denied: "the last one was denied its tools, and changed no file",
};

function brief(reason: string): string {
  return oneLine(reason, LONGEST_REASON);
}

function rotationReason({ reason, context_tokens, context_window }: JournalEvent<"session_rotated">): string {
  if (reason !== "context") return ROTATION[reason];
  return `the context was ${formatShare(context_tokens / context_window)} full (${formatTokens(context_tokens)} of ${formatTokens(context_window)} tokens)`;
}

/** What a reader should know about a pass. */
export function caveatsOf({
  unverified = [],
  outside_scope = [],
  flags = [],
  red_proof,
}: JournalEvent<"story_passed">): string[] {
  return [
    unverified.length > 0 && `unverified: ${shortList(unverified, 3)}`,
    flags.length > 0 && count(flags.length, "flag"),
    outside_scope.length > 0 && `outside its scope: ${shortList(outside_scope, 3)}`,
    red_proof === "passed_without_change" && "its tests pass without its code, too",
  ].filter((note) => note !== false);
}

function reviewOutcome({ findings, details }: JournalEvent<"review_completed">): string {
  const minor = details.length - findings;
  if (findings === 0) return minor > 0 ? `nothing to fix, ${count(minor, "minor note")}` : "no findings";
  return `${count(findings, "finding")} to fix${minor > 0 ? `, ${count(minor, "minor note")}` : ""}`;
}

/** Local time, and how far off it is. */
function moment(time: string, now: string): string {
  return `${new Date(time).toTimeString().slice(0, 8)} (${formatDuration(Date.parse(time) - Date.parse(now))})`;
}
