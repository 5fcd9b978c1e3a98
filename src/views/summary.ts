import { KILLED } from "../feature/in-flight.ts";
import type { Overview, StoryOverview } from "../feature/overview.ts";
import type { Finding, Flag } from "../journal/records.ts";
import type { Spend } from "../journal/tally.ts";
import { formatCost, formatSpendCost, formatSpendTokens } from "../text/figures.ts";
import { count, countEach, firstLines, oneLine, shellWord, shortList } from "../text/format.ts";
import { type TrackedFinding, trackFindings } from "./report/findings.ts";
import { suggest } from "./suggest.ts";
import { describeFailure, describeWait } from "./ways-on.ts";

const STATE_ORDER = ["passed", "running", "failed", "waiting", "blocked", "skipped", "pending", "ready"] as const;
const MOST_CAVEATS = 20;
const LONGEST_REASON = 1500;

/** Such as `shop on feature/cart: 3 passed, 1 failed, of 4 stories`. */
export function headline(overview: Overview): string {
  const { backlog, branch } = overview;
  return `${oneLine(backlog.project)}${branch ? ` on ${branch}` : ""}: ${describeProgress(overview)}`;
}

export function describeProgress({ stories }: Overview): string {
  const states = stories.map(({ state }) => state);
  return `${countEach(STATE_ORDER, states)}, of ${count(stories.length, "story")}`;
}

/** What needs a person, a paragraph each: failures and questions with their ways on, what was left out or not proven, and the review. */
export function attentionParagraphs(overview: Overview): string[] {
  const { stories } = overview;
  const skipped = stories.filter(({ state }) => state === "skipped").map(idOf);
  const behindSkipped = stories.filter(({ state, leftOut }) => leftOut && state !== "skipped").map(idOf);
  const landed = stories.filter(({ verification }) => verification);
  return [
    lastEnding(overview),
    lostBranch(overview),
    ...stories
      .filter(({ state, leftOut }) => state === "failed" && !leftOut)
      .map((story, index) => describeFailure(story, index, overview)),
    ...stories
      .filter(({ state, leftOut }) => state === "waiting" && !leftOut)
      .map((story) => describeWait(story, overview)),
    skipped.length > 0
      ? `Skipped: ${shortList(skipped, 10)}${behindSkipped.length > 0 ? `; left out with that: ${shortList(behindSkipped, 10)}` : ""}`
      : "",
    caveats("Not verified, so check these yourself:", landed, ({ proofs }) =>
      proofs.filter(({ proof }) => proof === "unverified").map(({ criterion }) => criterion),
    ),
    caveats("Flags that nobody confirmed, so check these yourself:", landed, (story) => flagsOf(story, null)),
    caveats("Flags that were confirmed as what the story asks for:", landed, (story) => flagsOf(story, true)),
    caveats("Nobody confirmed:", landed, ({ verification }) => verification?.unconfirmed ?? []),
    caveats(
      "Passed the checks, though the agent may not have finished:",
      landed,
      ({ account }) => account?.doubts ?? [],
    ),
    caveats("Changed outside the story's files:", landed, ({ verification }) =>
      verification?.outsideScope.length ? [shortList(verification.outsideScope)] : [],
    ),
    caveats("Guards waived:", landed, ({ verification }) => verification?.waivers ?? []),
    caveats("New tests that pass without the story's code:", landed, ({ verification, story }) =>
      verification?.redProof === "passed_without_change" ? [story.title] : [],
    ),
    knownTests("Still red, as before the feature", overview.knownFailures?.failing),
    knownTests("Red before the feature, and no longer", overview.knownFailures?.mended),
    dueGates(overview),
    staleFiles(overview),
    reviewParagraph(overview),
    baseMoved(overview),
    ...checkoutParagraphs(overview),
  ].filter(Boolean);
}

export function nextStep(overview: Overview): string {
  return suggest(stepAfter(overview), overview);
}

function stepAfter({ backlog, branch, stories, review, isRunning, isBeside, isMerged, pullRequest }: Overview): string {
  const open = stories.filter(({ state, leftOut }) => state !== "passed" && !leftOut);
  const has = (state: StoryOverview["state"]): boolean => open.some((story) => story.state === state);
  if (backlog.draft) return "the backlog is a draft. Read it, then `arc approve`.";
  if (isRunning || has("running")) return "a run is going. `arc watch` shows it, and `arc stop` ends it.";
  if (has("failed") || has("waiting"))
    return `choose a way on above${has("ready") ? ", or `arc run` for the other stories" : ""}.`;
  if (open.length > 0) return "`arc run` builds the stories that are left.";
  if (isMerged) return "this feature is merged. A backlog with another branchName starts the next.";
  if (review.state === "findings") return "mend the findings yourself, or `arc review` has them fixed.";
  if (review.state !== "clean") return "`arc review` reviews the branch.";
  if (pullRequest?.state === "open") return `\`arc follow\` sees ${oneLine(pullRequest.url)} through to its merge.`;
  if (pullRequest)
    return `${oneLine(pullRequest.url)} is ${pullRequest.state}. A backlog with another branchName starts the next feature.`;
  if (isBeside && branch)
    return `read the result with \`arc report\`, then \`git switch ${shellWord(branch)}\` or \`git merge ${shellWord(branch)}\`, or \`arc run --pr\`.`;
  return "read the result with `arc report`, then push the branch, or `arc run --pr`.";
}

export function describeSpend(spend: Spend): string {
  const cost = spend.tokens === 0 ? formatCost(spend.knownCostUsd) : formatSpendCost(spend);
  return `${formatSpendTokens(spend)} tokens, ${cost.replace("unknown", "cost unknown")}`;
}

function lastEnding(overview: Overview): string {
  const { killedIn, stopReason } = overview;
  if (killedIn === "checkout") return KILLED;
  if (killedIn === "worktree")
    return suggest(
      "The last run crashed or was killed, and nothing is running now. Its worktree still has the branch. `arc run` repairs that and goes on; no work is lost.",
      overview,
    );
  return stopReason ? `The last run ended early: ${oneLine(stopReason, LONGEST_REASON)}` : "";
}

function lostBranch({ lost }: Overview): string {
  if (!lost) return "";
  return `The branch ${lost.branch} is gone, so the next run builds its stories anew. To keep those that passed:\n    git branch ${shellWord(lost.branch)} ${lost.commit}`;
}

function checkoutParagraphs(overview: Overview): string[] {
  const { checkout: { edited, inTheWay = [] } = {}, branch = "", isRunning } = overview;
  return [
    edited
      ? `You have edited ${oneLine(edited)} in your checkout, and this is the version on ${branch}. ${suggest(`The next \`arc run\` takes your edits along${isRunning ? "; `arc add` reaches the run that is going" : ""}.`, overview)}`
      : "",
    inTheWay.length > 0 && !isRunning && !edited
      ? `${branch} holds your uncommitted ${oneLine(shortList(inTheWay))}, and git refuses to overwrite your copy. Before you switch or merge:\n    git stash push --include-untracked -- ${inTheWay.map((file) => shellWord(`:/${file}`)).join(" ")}`
      : "",
  ];
}

function caveats(
  title: string,
  stories: readonly StoryOverview[],
  itemsOf: (story: StoryOverview) => string[],
): string {
  const lines = stories.flatMap((story) => itemsOf(story).map((item) => `  ${idOf(story)}: ${oneLine(item, 400)}`));
  const shown = firstLines(lines, MOST_CAVEATS, (more) => `  and ${more} more, which \`arc report\` shows`);
  return lines.length > 0 ? [title, ...shown].join("\n") : "";
}

function flagsOf({ verification }: StoryOverview, confirmed: Flag["confirmed"]): string[] {
  return (verification?.flags ?? []).filter((flag) => flag.confirmed === confirmed).map(({ text }) => text);
}

function knownTests(title: string, tests: readonly { label: string }[] = []): string {
  const labels = tests.map(({ label }) => oneLine(label));
  return labels.length > 0 ? `${title}: ${shortList(labels, MOST_CAVEATS)}` : "";
}

function dueGates({ dueGates: gates }: Overview): string {
  if (gates.length === 0) return "";
  return `Not yet checked by ${gates.map((name) => oneLine(name)).join(", ")}: a gate with \`when: end\` must pass once the stories are done, and has not. \`arc verify\` runs it now.`;
}

function baseMoved(overview: Overview): string {
  const { upstream, isMerged, isRunning } = overview;
  if (!upstream || upstream.behind === 0 || upstream.hasFeature || isMerged) return "";
  return `${oneLine(upstream.name)} has moved on by ${count(upstream.behind, "commit")}. ${isRunning ? "Once the run has ended, " : ""}${suggest("`arc sync`", overview)} merges it, and checks the result.`;
}

function staleFiles({ staleFiles: files }: Overview): string {
  if (files.length === 0) return "";
  return `Stale, since the checks regenerate it otherwise than it is committed: ${oneLine(shortList(files, MOST_CAVEATS))}. Run the gates and commit it, or name it in a story's \`files\`.`;
}

function reviewParagraph(overview: Overview): string {
  const { state, serious } = overview.review;
  const linesOf = findingLines(overview);
  const minor = linesOf("minor");
  switch (state) {
    case "none":
      return "";
    case "unfinished":
      return "Review: unfinished, since its reply could not be read.";
    case "outdated":
      return "Review: the branch has changed since the last one.";
    case "clean": {
      const lists = [
        ["Disputed, since the fix story passed without changing the code:", ...linesOf("disputed")],
        ["Left as it is, since you skipped the fix story:", ...linesOf("skipped")],
        ["Minor notes:", ...minor],
      ].filter(({ length }) => length > 1);
      const opening = serious.length > 0 ? `${count(serious.length, "finding")} led to no change.` : "nothing to fix.";
      return `Review: ${opening} ${lists.flat().join("\n")}`.trimEnd();
    }
    case "findings":
      return [
        `Review: ${count(serious.length, "finding remains", "findings remain")}.`,
        ...serious.map(describeFinding),
        ...minor,
      ].join("\n");
  }
}

/** Of all the reviews, as the report has them. */
function findingLines(overview: Overview): (status: TrackedFinding["status"]) => string[] {
  const findings = trackFindings(overview).filter(({ reviews }) => reviews.length > 0);
  return (status) => findings.filter((finding) => finding.status === status).map(describeFinding);
}

function describeFinding({ severity, title, file, line }: Partial<Finding> & { title: string }): string {
  return `  ${severity}: ${oneLine(title)}${file ? ` (${oneLine(file)}${line ? `:${line}` : ""})` : ""}`;
}

function idOf({ story }: StoryOverview): string {
  return oneLine(story.id);
}
