import { withoutOwnFiles } from "../../../context/diff.ts";
import type { StoryOverview } from "../../../feature/overview.ts";
import type { Git } from "../../../git/git.ts";
import { listSavedWork } from "../../../workspace/saved-work.ts";
import type { Report } from "../report.ts";
import { type CommitDiff, readDiffs } from "./diffs.ts";
import { type Excerpt, type Place, readExcerpts, splitEvidence } from "./excerpts.ts";

export interface Change extends CommitDiff {
  /** For work that was set aside. */
  ref?: string;
}

/** The code that the page shows. */
export interface Code {
  /** Undefined before the repository's first commit. */
  tip: string | undefined;
  /** By story: its commits, and then its work that was set aside. */
  changes: Map<string, Change[]>;
  /** The branch's commits that belong to no story, such as a person's own. */
  others: (Change & { subject: string })[];
  excerpts: Map<string, Excerpt>;
}

const MOST_OTHERS = 100;

export async function readCode(git: Git, report: Report): Promise<Code> {
  const [tip, saved] = await Promise.all([git.resolve(report.tip), listSavedWork(git)]);
  const commitsOf = ({ story, ref = "" }: StoryOverview): { commit: string; ref?: string }[] => {
    const setAside = saved.get(ref);
    const landed = (report.commits.get(story.id) ?? []).map((commit) => ({ commit }));
    return setAside ? [...landed, { commit: setAside, ref }] : landed;
  };
  const owners = new Map(report.stories.flatMap((story) => commitsOf(story).map(({ commit }) => [commit, story])));
  const others = tip ? (await otherCommits(git, report, tip)).filter(({ commit }) => !owners.has(commit)) : [];
  const isFlagged = (commit: string, path: string): boolean =>
    owners.get(commit)?.flags.some(({ text }) => text.includes(path)) ?? false;
  const commits = [...owners.keys(), ...others.map(({ commit }) => commit)];
  const [diffs, excerpts] = await Promise.all([
    readDiffs(git, commits, withoutOwnFiles(report.backlogPath), isFlagged),
    readExcerpts(git, citedPlaces(report, tip)),
  ]);
  const withDiff = <Each extends { commit: string }>(each: Each): (Each & CommitDiff)[] => {
    const diff = diffs.get(each.commit);
    return diff ? [{ ...each, ...diff }] : [];
  };
  const changes = new Map(report.stories.map((story) => [story.story.id, commitsOf(story).flatMap(withDiff)]));
  return { tip, changes, others: others.flatMap(withDiff), excerpts };
}

/** The latest ones, oldest first. A reverted story and its revert cancel out, so neither is among them. */
async function otherCommits(
  git: Git,
  { upstream, backlog, backlogPath, stories }: Report,
  tip: string,
): Promise<{ commit: string; subject: string }[]> {
  if (!upstream) return [];
  const log = ["log", "-z", "--no-merges", "--full-history", "--no-show-signature", "--format=%H%n%B"];
  const entries = await git.list(...log, `${upstream.commit}..${tip}`, "--", ...withoutOwnFiles(backlogPath));
  const trailers = new Set(stories.flatMap(({ story: { id } }) => [`Arc-Story: ${id}`, `Arc-Revert: ${id}`]));
  // A squash has the trailers of several stories, and is the commit of none.
  const isOwn = (lines: string[]): boolean =>
    lines.includes(`Arc-Feature: ${backlog.branchName}`) && lines.filter((line) => trailers.has(line)).length === 1;
  return entries
    .map((entry) => entry.split("\n"))
    .filter((lines) => !isOwn(lines))
    .slice(0, MOST_OTHERS)
    .map(([commit = "", subject = ""]) => ({ commit, subject }))
    .reverse();
}

/** A review's line numbers hold only while the branch is as it was reviewed. */
function citedPlaces({ stories, review }: Report, tip: string | undefined): Place[] {
  const isCurrent = review.state === "clean" || review.state === "findings";
  return [
    ...review.findings.flatMap(({ file, line }) =>
      isCurrent && tip && file && line ? [{ commit: tip, path: file, line }] : [],
    ),
    ...stories.flatMap(({ commit, proofs }) =>
      proofs.flatMap(({ proof, evidence }) =>
        commit && proof === "judged" ? splitEvidence(evidence, commit).places : [],
      ),
    ),
  ];
}
