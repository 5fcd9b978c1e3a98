import { KILLED } from "../../feature/in-flight.ts";
import type { StoryOverview } from "../../feature/overview.ts";
import { isSettled } from "../../feature/states.ts";
import { isRun } from "../../git/lock.ts";
import type { Question } from "../../journal/records.ts";
import { count, shellWord } from "../../text/format.ts";
import { suggest } from "../suggest.ts";
import { type Way, waysAfterFailure, waysToReply } from "../ways-on.ts";
import { placeOf, STATUSES, type TrackedFinding } from "./findings.ts";
import type { Report } from "./report.ts";

/** Something that a person must do or decide before the feature is ready. */
export interface Need {
  label: string;
  /** A fault must be mended, and a step taken. A check is for a person to make, and no command settles it. */
  kind: "fault" | "step" | "check";
  /** What it is about: a story, a finding by its place in the list, or a section of the page. */
  about: { storyId: string } | { finding: number } | { section: "stories" | "review" };
  title: string;
  reason: string;
  question?: Question;
  ways: Way[];
}

const UNREVIEWED = {
  none: "The journal here holds no review of it.",
  outdated: "The branch has changed since its last review.",
  unfinished: "The reviewer gave no readable reply.",
};

/** Gravest first. Each command has the flags that this feature needs. */
export function needsOf(report: Report, findings: readonly TrackedFinding[]): Need[] {
  const stories = report.stories.filter(({ leftOut }) => !leftOut);
  const each = (state: string, need: (story: StoryOverview, report: Report) => Need | Need[]): Need[] =>
    stories.filter((story) => story.state === state).flatMap((story) => need(story, report));
  return [
    ...each("failed", failure),
    ...each("waiting", wait),
    ...findings.flatMap((finding, index) => findingNeeds(finding, index, report)),
    ...(report.isRunning ? [] : featureNeeds(report)),
    ...each("passed", flagNeeds),
    ...each("passed", proofNeeds),
    ...markedByHand(report),
  ].map((need) => ({ ...need, ways: need.ways.map(([command, effect]) => [suggest(command, report), effect]) }));
}

/** The commands for the short list. The story has all of them. */
export function firstWays({ ways }: Need): Way[] {
  return ways.filter(([command]) => !/^arc (logs|accept|skip) /.test(command));
}

function about({ story }: StoryOverview): Pick<Need, "about" | "title"> {
  return { about: { storyId: story.id }, title: story.title };
}

function failure(failed: StoryOverview, report: Report): Need {
  const ways = waysAfterFailure(failed, report);
  return { label: "Failed", kind: "fault", ...about(failed), reason: failed.reason ?? "", ways };
}

function wait(waiting: StoryOverview, report: Report): Need {
  const { story, question, reason = "" } = waiting;
  const label = question ? "Question" : "Approval";
  const ways = waysToReply(story.id, question, report);
  return { label, kind: "step", ...about(waiting), reason: question?.text ?? reason, question, ways };
}

function findingNeeds(finding: TrackedFinding, index: number, { stories, isRunning }: Report): Need[] {
  const { status, title, severity, detail, fixIds } = finding;
  if (status !== "open" && status !== "disputed") return [];
  const isPlanned = stories.some(({ story }) => fixIds.includes(story.id) && !story.passes && !story.skipped);
  const way: Way =
    status === "disputed" && fixIds.length > 0
      ? [`arc redo ${shellWord(fixIds.at(-1) ?? "")} "…"`, "sends the fix back, if the review is right"]
      : isRunning
        ? ["arc watch", "shows the run that is going"]
        : isPlanned
          ? ["arc run", "builds its fix story"]
          : ["arc review", "has it mended, or checks your own mend"];
  const place = placeOf(finding);
  const reason = [
    `Severity ${severity}${place && `, in ${place}`}.`,
    status === "disputed" && STATUSES.disputed,
    detail,
  ];
  const need = { about: { finding: index }, title, reason: reason.filter(Boolean).join(" "), ways: [way] };
  return [
    status === "open"
      ? { label: "Open finding", kind: "fault", ...need }
      : { label: "Disputed finding", kind: "check", ...need },
  ];
}

function flagNeeds(passed: StoryOverview): Need[] {
  return passed.flags.filter(({ confirmed }) => !confirmed).map(({ text }) => check("Unconfirmed flag", passed, text));
}

function proofNeeds(passed: StoryOverview): Need[] {
  const { commit, proofs, verification } = passed;
  const unverified = commit ? proofs.filter(({ proof }) => proof === "unverified") : [];
  const doubts = [
    ...unverified.map(({ criterion }) => `Nothing proved "${criterion}".`),
    ...(verification?.unconfirmed ?? []).map((what) => `Nobody confirmed ${what}.`),
  ];
  return doubts.length > 0
    ? [check(unverified.length > 0 ? "Unverified" : "Unconfirmed", passed, doubts.join(" "))]
    : [];
}

function check(label: string, passed: StoryOverview, reason: string): Need {
  const way: Way = [`arc redo ${shellWord(passed.story.id)} "…"`, "sends it back, if your own check finds it wrong"];
  return { label, kind: "check", ...about(passed), reason, ways: [way] };
}

/** One need for all, since an imported plan may have many that were done before ARC came. */
function markedByHand({ stories }: Report): Need[] {
  const amount = stories.filter(({ state, commit }) => state === "passed" && !commit).length;
  const title = `${count(amount, "story is", "stories are")} marked as passed`;
  const need = step(
    "Unproven",
    title,
    "ARC finds no commit, and so no proof. A squash or a shallow clone hides such commits too.",
    ["arc verify", "runs the gates and their commands now"],
  );
  return amount > 0 ? [{ ...need, kind: "check" }] : [];
}

/** What keeps the feature as a whole from being done. */
function featureNeeds(report: Report): Need[] {
  const { backlog, stories, review, dueGates, lost } = report;
  if (backlog.draft)
    return [
      step("Draft", "The backlog is a draft", "No story runs until you have read it.", ["arc approve", "releases it"]),
    ];
  const needs: Need[] = [];
  if (lost) {
    const way: Way = [`git branch ${shellWord(lost.branch)} ${lost.commit}`, "brings back those that passed"];
    needs.push(step("Lost branch", `${lost.branch} is gone`, "The next run would build its stories anew.", way));
  }
  const stop = whyStopped(report);
  const free = stories.filter(({ state }) => state === "ready").length;
  if (stop) needs.push(step("Stopped", "The last run ended early", stop, ["arc run", "goes on from there"]));
  else if (free > 0)
    needs.push(
      step("Not built", `${count(free, "story")} can run now`, "No run is going.", ["arc run", "builds what is left"]),
    );
  if (!stories.every(isSettled) || !stories.some(({ state }) => state === "passed")) return needs;

  if (dueGates.length > 0) {
    const reason = `These run once the stories are done, and have not passed: ${dueGates.join(", ")}.`;
    needs.push(step("Unchecked", "Some gates are still due", reason, ["arc run", "runs them"]));
  }
  if (review.state !== "clean" && review.state !== "findings") {
    const need = step("Unreviewed", "The change needs a review", UNREVIEWED[review.state], [
      "arc review",
      "reviews the branch",
    ]);
    needs.push({ ...need, about: { section: "review" } });
  }
  return needs;
}

function step(label: string, title: string, reason: string, way: Way): Need {
  return { label, kind: "step", about: { section: "stories" }, title, reason, ways: [way] };
}

/** A sync or a revert that fails leaves nothing to go on with. */
function whyStopped({ killedIn, timeline: { ending, lastRun } }: Report): string | undefined {
  if (killedIn) return killedIn === "checkout" ? KILLED : "It crashed or was killed. No work is lost.";
  if (!ending || !isRun(lastRun?.command ?? "run")) return undefined;
  return ["stopped", "interrupted", "error"].includes(ending.result)
    ? (ending.reason ?? `It was ${ending.result}.`)
    : undefined;
}
