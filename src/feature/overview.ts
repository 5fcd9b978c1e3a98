import { type Backlog, criteriaOf, type Story } from "../backlog/model.ts";
import type { Config } from "../config/schema.ts";
import type { Git } from "../git/git.ts";
import { featureHolder, isRun, runHolder } from "../git/lock.ts";
import type { Repository } from "../git/repository.ts";
import type { History } from "../journal/history.ts";
import type { AgentSummary, Finding, Flag, Layer, Proof, Question, Verification } from "../journal/records.ts";
import type { Spend } from "../journal/tally.ts";
import { featureOfPath, pathsBeside } from "../os/layout.ts";
import { isEndGate } from "../verify/checks/check.ts";
import { KNOWN_RED, type KnownFailures, parseKnownFailures } from "../verify/checks/known-failures.ts";
import { waitsForEnd } from "../verify/end-proof.ts";
import { otherDefaultRef } from "../workspace/branch.ts";
import { type CheckoutCopies, compareCheckout } from "./beside/branch-copy.ts";
import { loadFeatureConfig } from "./beside/config.ts";
import { readWorktreeNote } from "./beside/note.ts";
import type { FeatureBranch } from "./branch.ts";
import { commitText, findStoryCommits } from "./commits/commit-message.ts";
import { findUpstream, type Upstream } from "./commits/upstream.ts";
import { killedIn } from "./in-flight.ts";
import { peekWithOrders } from "./orders/anticipated.ts";
import { type ReviewState, reviewScope, reviewState, seriousFindings } from "./review-scope.ts";
import { StoryStates, type StoryStatus } from "./states.ts";

export interface StoryOverview extends StoryStatus {
  story: Story;
  /** One for each criterion, as it is worded now. */
  proofs: Proof[];
  commit?: string;
  account?: AgentSummary;
  verification?: Verification;
  /** Of its commit, or of its work that waits for approval. */
  flags: Flag[];
  /** Why it failed or waits. */
  reason?: string;
  layer?: Layer;
  question?: Question;
  /** Where its set-aside work is. */
  ref?: string;
}

/** What one review found. `serious` are the findings at or above `review.minSeverity`. */
export interface ReviewRound {
  findings: Finding[];
  serious: Finding[];
  /** The stories that they became. */
  fixIds: string[];
}

export interface Overview {
  backlog: Backlog;
  backlogPath: string;
  /** Undefined until the feature's branch exists. */
  branch: string | undefined;
  /** The commit or the ref that the feature was read from. */
  tip: string;
  stories: StoryOverview[];
  /** `findings` and `serious` are those of the last of the `rounds`. */
  review: { state: ReviewState; findings: Finding[]; serious: Finding[]; rounds: ReviewRound[] };
  /** Under `baseline: known`. */
  knownFailures?: KnownFailures;
  /** The gates with `when: end` that have not passed since the last story landed. */
  dueGates: string[];
  /** Tracked files that the checks write otherwise than the branch has them. */
  staleFiles: string[];
  /** The default branch, once the feature has a branch of its own. */
  upstream?: Upstream;
  /** The default branch or the checkout has its work, even as one squashed commit. */
  isMerged: boolean;
  /** Its branch was deleted or renamed before a merge. `commit` is the last story's. */
  lost?: { branch: string; commit: string };
  spend: Spend;
  /** Present while it has all of the branch. */
  pullRequest?: History["pullRequest"];
  /** The name that `--feature` selects it by. */
  name: string;
  isRunning?: boolean;
  /** Where a run was killed, if the next has yet to repair what it left. */
  killedIn?: "checkout" | "worktree";
  /** What ended the last run before its time. */
  stopReason?: string;
  /** It is built in a worktree, and then has `checkout`. */
  isBeside?: boolean;
  checkout?: CheckoutCopies;
}

/** Where a feature stands, from git and the journal. Changes nothing. */
export async function loadOverview(repository: Repository, file?: string, askedBranch?: string): Promise<Overview> {
  const { opened, branch, copy, subject } = await peekWithOrders(repository, { file, branch: askedBranch });
  const { history, document } = subject;
  const config = await loadFeatureConfig(repository, copy);
  const holder = featureHolder(repository);
  const overview = await describeFeature(repository.git, {
    backlog: document.backlog,
    history,
    config,
    backlogPath: opened.path,
    tip: branch.ahead ?? "HEAD",
    branch: branch.isCurrent || branch.ahead ? branch.name : undefined,
    defaultRef: otherDefaultRef(branch),
    liveRun: holder && history.lastRun?.run_id,
  });
  const wasBuilt = overview.stories.some(({ story }) => history.everPassed.has(story.id));
  const isUnbuilt = !overview.branch && !overview.stories.some(({ state }) => state === "passed");
  return {
    ...overview,
    ...(isUnbuilt && {
      review: { state: "none", findings: [], serious: [], rounds: [] },
      lost: wasBuilt ? await lostBranch(repository, history) : undefined,
    }),
    isRunning: runHolder(repository) !== undefined,
    killedIn: killedIn(repository),
    // A sync or a revert has told the user why it failed, and leaves nothing to go on with.
    stopReason: copy && !holder && isRun(history.lastRun?.command ?? "run") ? history.lastEnd?.reason : undefined,
    isBeside: copy !== undefined,
    checkout: copy && (await compareCheckout(repository, copy.note)),
  };
}

/** Where the feature stands once a run has ended, from what that has read already. */
export async function overviewAfter(branch: FeatureBranch, history: History, config: Config): Promise<Overview> {
  const { name, tip, defaultRef, feature, workspace } = branch;
  const { checkout } = workspace.repository;
  const note = checkout && readWorktreeNote(checkout);
  const facts = { backlog: feature.document.backlog, backlogPath: feature.backlogPath, branch: name };
  const overview = await describeFeature(workspace.git, { ...facts, tip, defaultRef, history, config });
  return {
    ...overview,
    isBeside: checkout !== undefined,
    checkout: note && checkout && (await compareCheckout(checkout, note)),
  };
}

async function lostBranch({ git }: Repository, { lastRun, passedCommits }: History): Promise<Overview["lost"]> {
  const [branch, last] = [lastRun?.branch, [...passedCommits].at(-1)];
  const commit = last && (await git.resolve(last));
  if (!branch || !commit || (await git.resolve(`refs/heads/${branch}`))) return undefined;
  return (await git.resolve("HEAD")) && (await git.isAncestor(commit, "HEAD"))
    ? undefined
    : { branch, commit: commit.slice(0, 12) };
}

/** A squash or a rebase leaves no commit in common, but it brings the backlog along, which every story's commit changes. */
async function hasBacklogOf(git: Git, base: string, tip: string, backlogPath: string): Promise<boolean> {
  const file = `:(literal)${backlogPath}`;
  if ((await git.changedPaths(base, tip, [file])).length > 0) return false;
  return (await git.run("rev-list", "-1", tip, "--", file)) === (await git.resolve(tip));
}

interface FeatureFacts extends Pick<Overview, "backlog" | "backlogPath" | "branch" | "tip"> {
  defaultRef: string | undefined;
  history: History;
  config: Config;
  liveRun?: string;
}

async function describeFeature(git: Git, facts: FeatureFacts): Promise<Overview> {
  const { backlog, backlogPath, branch, tip, defaultRef, history, config } = facts;
  const { minSeverity } = config.review;
  const knownFile = pathsBeside(backlogPath).knownFailures;
  const [commits, known, upstream] = await Promise.all([
    findStoryCommits(git, tip, backlog.branchName),
    git.resolve(tip).then((commit) => (commit ? git.readFile(commit, knownFile) : undefined)),
    branch && defaultRef ? findUpstream(git, defaultRef, tip) : undefined,
  ]);
  const knownFailures = parseKnownFailures(known, knownFile, backlog.branchName);
  const states = new StoryStates(backlog.stories, history, { liveRun: facts.liveRun });
  const stories = backlog.stories.map((story): StoryOverview => {
    const { commit, account, verification } = (story.passes && commits.get(story.id)) || {};
    const { stop, work } = story.passes ? { stop: undefined, work: undefined } : history.story(story.id);
    const cause = stop?.event === "story_failed" ? { layer: stop.layer } : { question: stop?.question };
    return {
      story,
      ...states.status(story.id),
      proofs: proofsOf(story, verification).map((proof) =>
        history.endGatesPassed && waitsForEnd(proof) ? { ...proof, proof: "command" } : proof,
      ),
      commit,
      account,
      verification,
      flags: (verification ?? (work?.why === "held" ? work.verification : undefined))?.flags ?? [],
      reason: stop?.reason,
      ...cause,
      ref: work?.ref,
    };
  });

  const { last } = history.review;
  const scope = last
    ? await reviewScope(git, tip, last.base ?? defaultRef, backlog.branchName, backlogPath)
    : undefined;
  // Once the branch is merged there is no change left to compare, and the last review stands.
  const state = reviewState(history.review, scope?.fingerprint ?? last?.fingerprint, backlog.stories, minSeverity);
  const rounds = history.review.all.map((each) => ({ ...each, serious: seriousFindings(each.findings, minSeverity) }));
  const { findings = [], serious = [] } = rounds.at(-1) ?? {};
  const review = { state, findings, serious, rounds };
  const endGates = Object.entries(config.gateOptions).flatMap(([name, options]) => (isEndGate(options) ? [name] : []));
  const isMerged =
    branch === undefined
      ? stories.some(({ commit, story }) => commit || (story.passes && history.everPassed.has(story.id)))
      : upstream !== undefined && commits.size > 0 && (await hasBacklogOf(git, upstream.commit, tip, backlogPath));
  const checks = {
    isMerged,
    upstream,
    knownFailures,
    dueGates: history.endGatesPassed === false ? endGates : [],
    staleFiles: history.staleFiles,
  };
  const name = featureOfPath(backlogPath);
  const published = history.pullRequest;
  const pullRequest = published && published.commit === (await git.resolve(tip)) ? published : undefined;
  return {
    name,
    pullRequest,
    backlog,
    backlogPath,
    branch,
    tip,
    stories,
    review,
    ...checks,
    spend: history.spend.feature.spend,
  };
}

function proofsOf(story: Story, verification: Verification | undefined): Proof[] {
  const evidence = !story.passes
    ? "The story has not passed"
    : verification
      ? "Changed since the story passed"
      : "No commit holds a proof";
  return criteriaOf(story).map(({ text, verify }) => {
    const fits = (proof: Proof): boolean =>
      proof.criterion === commitText(text) &&
      (verify === undefined || proof.evidence === commitText(verify) || proof.evidence.endsWith(KNOWN_RED));
    return { proof: "unverified", evidence, ...verification?.proofs.find(fits), criterion: text };
  });
}
