import type { Config } from "../../config/schema.ts";
import { withoutOwnFiles } from "../../context/diff.ts";
import type { Overview } from "../../feature/overview.ts";
import { besideCheckout, checkoutOf, type Repository } from "../../git/repository.ts";
import { PassStore } from "../../verify/checks/pass-store.ts";
import type { Timeline } from "../../views/report/timeline.ts";

/** A merge or a rebase by hand leaves the feature's own change, and so its review, as it was. The gates may fail all the same. */
export async function isUnchecked(
  repository: Repository,
  { tip, backlogPath, stories, review, isMerged }: Overview,
  { checkedCommit }: Timeline,
  config: Config,
): Promise<boolean> {
  const { git } = repository;
  if (isMerged || review.state !== "clean" || !stories.some(({ verification }) => verification?.gates.length))
    return false;
  const checked = checkedCommit && (await git.resolve(checkedCommit));
  if (checked && (await git.changedPaths(checked, tip, withoutOwnFiles(backlogPath))).length === 0) return false;
  // The journal does not say when a person's own commit has passed the final checks.
  for (const where of [checkoutOf(repository), besideCheckout(checkoutOf(repository))]) {
    const passes = new PassStore({ ...where, git }, backlogPath, config);
    for (const place of ["clean", "checkout", "slot"] as const)
      if (await passes.findForCode(place, tip, [])) return false;
  }
  return true;
}

/** The stories that `arc review --base` left out of the last review, and that the default branch does not have. */
export async function unreviewedStories(
  { git }: Repository,
  { stories, upstream, isMerged }: Overview,
  { reviewBase }: Timeline,
): Promise<string[]> {
  const base = reviewBase && !isMerged && (await git.resolve(reviewBase));
  if (!base || !upstream) return [];
  const earlier = new Set((await git.run("rev-list", base, `^${upstream.commit}`)).split("\n"));
  return stories.filter(({ commit }) => commit && earlier.has(commit)).map(({ story }) => story.id);
}
