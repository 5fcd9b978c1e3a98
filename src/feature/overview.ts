import type { Backlog, Story } from "../backlog/model.ts";
import { type OpenedBacklog, openBacklog } from "../backlog/open.ts";
import { parseBacklog } from "../backlog/parse.ts";
import { loadConfig } from "../config/load.ts";
import type { Config } from "../config/schema.ts";
import type { Git } from "../git/git.ts";
import { lockHolder } from "../git/lock.ts";
import type { Repository } from "../git/repository.ts";
import { journalPath } from "../journal/file.ts";
import { History } from "../journal/history.ts";
import type { AgentSummary, Finding, Flag, Layer, Proof, Question, Verification } from "../journal/records.ts";
import type { Spend } from "../journal/tally.ts";
import { PATHS } from "../os/layout.ts";
import { isEndGate } from "../verify/checks/check.ts";
import { KNOWN_RED, type KnownFailures, parseKnownFailures } from "../verify/checks/known-failures.ts";
import { waitsForEnd } from "../verify/end-proof.ts";
import { type BranchChoice, chooseBranch, otherDefaultRef } from "../workspace/branch.ts";
import type { FeatureBranch } from "./branch.ts";
import { commitText, findStoryCommits } from "./commit-message.ts";
import { readFlightRecord, wasKilled } from "./in-flight.ts";
import { type ReviewState, reviewScope, reviewState, seriousFindings } from "./review-scope.ts";
import { StoryStates, type StoryStatus } from "./states.ts";
import { findUpstream, type Upstream } from "./upstream.ts";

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

export interface Overview {
  backlog: Backlog;
  backlogPath: string;
  /** Undefined until the feature's branch exists. */
  branch: string | undefined;
  /** The commit or the ref that the feature was read from. */
  tip: string;
  stories: StoryOverview[];
  /** `findings` are all of the last review's; `serious` are those at or above `review.minSeverity`. */
  review: { state: ReviewState; findings: Finding[]; serious: Finding[] };
  /** Under `baseline: known`. */
  knownFailures?: KnownFailures;
  /** The gates with `when: end` that have not passed since the last story landed. */
  dueGates: string[];
  /** Tracked files that the checks write otherwise than the branch has them. */
  staleFiles: string[];
  /** The default branch, once the feature has a branch of its own. */
  upstream?: Upstream;
  spend: Spend;
  /** The last run was killed, and the next has yet to repair what it left. */
  wasKilled?: boolean;
}

/** Where a feature stands, from git and the journal. Changes nothing. */
export async function loadOverview(repository: Repository, file?: string, askedBranch?: string): Promise<Overview> {
  const config = loadConfig(repository.root);
  const { opened, branch } = await peekAtFeature(repository, { file, branch: askedBranch });
  const { backlog } = opened.document;
  const history = new History(journalPath(repository), backlog.branchName);
  const overview = await describeFeature(repository.git, {
    backlog,
    history,
    config,
    backlogPath: opened.path,
    tip: branch.ahead ?? "HEAD",
    branch: branch.isCurrent || branch.ahead ? branch.name : undefined,
    defaultRef: otherDefaultRef(branch),
    liveRun: lockHolder(repository) && history.lastRun?.run_id,
  });
  return { ...overview, wasKilled: wasKilled(repository) };
}

/** Where the feature stands once a run has ended, from what that has read already. */
export function overviewAfter(branch: FeatureBranch, history: History, config: Config): Promise<Overview> {
  const { name, tip, defaultRef, feature, workspace } = branch;
  const facts = { backlog: feature.document.backlog, backlogPath: feature.backlogPath, branch: name };
  return describeFeature(workspace.git, { ...facts, tip, defaultRef, history, config });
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
  const [commits, known, upstream] = await Promise.all([
    findStoryCommits(git, tip, backlog.branchName),
    git.resolve(tip).then((commit) => (commit ? git.readFile(commit, PATHS.knownFailures) : undefined)),
    branch && defaultRef ? findUpstream(git, defaultRef, tip) : undefined,
  ]);
  const knownFailures = parseKnownFailures(known, backlog.branchName);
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
  const findings = last?.details ?? [];
  const review = { state, findings, serious: seriousFindings(findings, minSeverity) };
  const endGates = Object.entries(config.gateOptions).flatMap(([name, options]) => (isEndGate(options) ? [name] : []));
  const checks = {
    upstream,
    knownFailures,
    dueGates: history.endGatesPassed === false ? endGates : [],
    staleFiles: history.staleFiles,
  };
  return { backlog, backlogPath, branch, tip, stories, review, ...checks, spend: history.spend.feature.spend };
}

/** The backlog as a run would find it, without switching: from the feature's branch, and never as an agent has left it. */
export async function peekAtFeature(
  repository: Repository,
  request: { file?: string; tag?: string; branch?: string },
): Promise<{ opened: OpenedBacklog; branch: BranchChoice }> {
  const { git } = repository;
  const readAt = async (ref: string, path: string): Promise<OpenedBacklog | undefined> => {
    const bytes = await git.readFile(ref, path);
    return bytes && { path, document: parseBacklog(bytes, path) };
  };
  const flight = request.file === undefined ? readFlightRecord(repository) : undefined;
  const inFlight = flight && (await git.resolve(flight.tip)) ? await readAt(flight.tip, flight.backlogPath) : undefined;
  const here = inFlight ?? (await openBacklog(repository, request.file, { tag: request.tag }));
  const branch = await chooseBranch(git, here.document.backlog.branchName, request.branch ?? flight?.branch);
  const there = branch.ahead && !inFlight ? await readAt(branch.ahead, here.path) : undefined;
  return { opened: there?.document.backlog.branchName === here.document.backlog.branchName ? there : here, branch };
}

function proofsOf({ acceptanceCriteria, passes }: Story, verification: Verification | undefined): Proof[] {
  const evidence = !passes
    ? "The story has not passed"
    : verification
      ? "Changed since the story passed"
      : "No commit holds a proof";
  return acceptanceCriteria.map(({ text, verify }) => {
    const fits = (proof: Proof): boolean =>
      proof.criterion === commitText(text) &&
      (verify === undefined || proof.evidence === commitText(verify) || proof.evidence.endsWith(KNOWN_RED));
    return { proof: "unverified", evidence, ...verification?.proofs.find(fits), criterion: text };
  });
}
