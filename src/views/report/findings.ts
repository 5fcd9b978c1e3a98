import type { Overview, ReviewRound, StoryOverview } from "../../feature/overview.ts";
import type { Finding } from "../../journal/records.ts";
import { oneLine } from "../../text/format.ts";

/** Gravest first. */
export const STATUSES = {
  open: "The last review reports it.",
  disputed: "The last review reports it, and its fix story passed without changing the code.",
  skipped: "Its fix story was skipped.",
  "fix pending": "Its fix story has not passed.",
  "fix landed": "Its fix story passed, but no review on record shows that the fault is gone.",
  minor: "Its latest severity is below review.minSeverity, so it needs no fix.",
  gone: "The last review no longer reports it.",
  fixed: "Its fix story passed, and the last review no longer reports it.",
} as const;

/** A finding through all the reviews that reported it, as the latest of them worded it. */
export interface TrackedFinding extends Partial<Finding> {
  title: string;
  status: keyof typeof STATUSES;
  /** Counted from 1. Empty for a fix story whose finding is not in the journal. */
  reviews: number[];
  fixIds: string[];
}

interface Trail {
  finding: Finding;
  reviews: number[];
  fixes: StoryOverview[];
}

/** Every finding of every review, gravest status first. */
export function trackFindings(report: Overview): TrackedFinding[] {
  const trails = followFindings(report);
  const linked = new Set(trails.flatMap(({ fixes }) => fixes));
  const found = trails.map((trail) => ({
    ...trail.finding,
    status: statusOf(trail, report.review),
    reviews: trail.reviews,
    fixIds: trail.fixes.map(({ story }) => story.id),
  }));
  const others = report.stories
    .filter((each) => !linked.has(each) && ["review", "pull request"].includes(each.story.addedBy ?? ""))
    .map(({ story, state }): TrackedFinding => {
      const status = state === "passed" ? "fix landed" : state === "skipped" ? state : "fix pending";
      // A log or a thread is on the pull request already.
      const detail = story.pullRequest ? "It was asked for on the pull request." : story.description;
      return { title: story.title, detail, status, reviews: [], fixIds: [story.id] };
    });
  const rank = ({ status }: TrackedFinding): number => Object.keys(STATUSES).indexOf(status);
  return [...found, ...others].sort((a, b) => rank(a) - rank(b));
}

export function placeOf({ file, line }: Partial<Finding>): string {
  return file ? [file, line].filter(Boolean).join(":") : "";
}

function followFindings({ review, stories }: Overview): Trail[] {
  const trails: Trail[] = [];
  for (const [index, { findings, serious, fixIds }] of review.rounds.entries()) {
    const fixes = stories.filter(({ story }) => fixIds.includes(story.id));
    for (const finding of findings) {
      const earlier = trails.find((each) => !each.reviews.includes(index + 1) && isSame(each.finding, finding));
      const trail = earlier ?? { finding, reviews: [], fixes: [] };
      if (!earlier) trails.push(trail);
      trail.finding = finding;
      trail.reviews.push(index + 1);
      // A fix story has its finding's title, which may be cut short.
      const at = fixes.findIndex(({ story }) => oneLine(finding.title, story.title.length) === story.title);
      if (at >= 0 && serious.includes(finding)) trail.fixes.push(...fixes.splice(at, 1));
    }
  }
  return trails;
}

function statusOf({ finding, fixes }: Trail, { state, rounds }: Overview["review"]): TrackedFinding["status"] {
  const round = rounds.find(({ findings }) => findings.includes(finding)) as ReviewRound;
  if (!round.serious.includes(finding)) return "minor";
  const fix = fixes.findLast(({ story }) => round.fixIds.includes(story.id));
  const last = rounds.at(-1) ?? round;
  if (round !== last) {
    // The last review may have been silent only thanks to a fix that has been reverted since.
    if (fix?.state === "skipped" && state !== "clean" && state !== "findings") return "skipped";
    if (fix?.state !== "passed") return "gone";
    return last.findings.some((other) => mayBeSame(other, finding)) ? "fix landed" : "fixed";
  }
  if (fix?.state === "skipped") return "skipped";
  if (state === "clean") return "disputed";
  return state !== "findings" && fix?.state === "passed" ? "fix landed" : "open";
}

function isSame(a: Finding, b: Finding): boolean {
  return wordsOf(a).join(" ") === wordsOf(b).join(" ") && (a.file === b.file || !a.file || !b.file);
}

/** A reviewer seldom words a finding alike twice. */
function mayBeSame(a: Finding, b: Finding): boolean {
  const [these, those] = [new Set(wordsOf(a)), new Set(wordsOf(b))];
  const shared = [...these].filter((word) => those.has(word)).length;
  return (a.file !== undefined && placeOf(a) === placeOf(b)) || shared > Math.min(these.size, those.size) / 2;
}

function wordsOf({ title }: Finding): string[] {
  return title.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? [title];
}
