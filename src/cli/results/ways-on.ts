import type { Overview } from "../../feature/overview.ts";
import { knownFeatures } from "../../feature/select.ts";
import type { Repository } from "../../git/repository.ts";
import { DEFAULT_FEATURE } from "../../os/layout.ts";
import type { Feature } from "../../views/ways-on.ts";
import { listSavedWork } from "../../workspace/saved-work.ts";

/** Adds what it takes to suggest only commands that work when typed. `file` is the backlog that the user named. */
export async function withWaysOn(
  repository: Repository,
  overview: Overview,
  file?: string,
): Promise<Overview & Feature> {
  const saved = await listSavedWork(repository.git);
  const gone = overview.stories.filter(({ ref }) => ref && !saved.has(ref));
  return {
    ...overview,
    stories: overview.stories.map((each) => {
      if (!gone.includes(each)) return each;
      const reason = each.reason && `${each.reason} Its work was in ${each.ref}, which has been deleted.`;
      return { ...each, reason, ref: undefined };
    }),
    workIsGone: new Set(gone.map(({ story }) => story.id)),
    isOneOfSeveral: knownFeatures(repository).length > 1,
    file: file && overview.name === DEFAULT_FEATURE ? overview.backlogPath : undefined,
  };
}
