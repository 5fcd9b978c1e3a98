import type { Git } from "../../git/git.ts";
import { onOrigin } from "../../git/repository.ts";

/** The base branch, as a sync would merge it. */
export interface Upstream {
  /** As the user would type it, such as `origin/main`. */
  name: string;
  commit: string;
  /** How many of its commits the feature's branch lacks. */
  behind: number;
  /** It holds the whole of the feature's branch. */
  hasFeature: boolean;
}

/** Origin's copy of a local branch counts when it is ahead, as after a fetch without a pull. */
export async function findUpstream(git: Git, base: string, tip: string): Promise<Upstream | undefined> {
  const remote = onOrigin(base);
  const [head, local, fetched] = await Promise.all([tip, base, remote].map((each) => git.resolve(each)));
  if (!head || !local) return undefined;
  const isAhead = fetched !== undefined && fetched !== local && (await git.isAncestor(local, fetched));
  const [ref, commit] = isAhead ? [remote, fetched] : [base, local];
  const counts = await git.run("rev-list", "--left-right", "--count", `${commit}...${head}`, "--");
  const [behind = 0, ahead = 0] = counts.split("\t").map(Number);
  const name = ref === commit ? commit.slice(0, 12) : ref.replace(/^refs\/(heads|remotes|tags)\//, "");
  return { name, commit, behind, hasFeature: ahead === 0 };
}
