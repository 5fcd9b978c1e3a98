import { readCommits } from "../../git/commits.ts";
import type { Repository } from "../../git/repository.ts";
import { withPathsFrom } from "../../git/trees.ts";
import { SETUP_FILES } from "../../project/ignores/edits.ts";
import { commitTree } from "../../workspace/saved-work.ts";
import { exportedMessage } from "./copy-commits.ts";

/**
 * `base`, as if it had merged the feature's commits where it has merged their export. Git takes the copies for other work, so
 * a merge would conflict with all that was redone since, and bring back what was reverted. The result is on no branch.
 */
export async function withExportAsOriginal(
  repository: Repository,
  base: string,
  tip: string,
  isOwnFile: (file: string) => boolean,
): Promise<string> {
  const { git } = repository;
  const copies = await readCommits(git, "--grep=^Arc-Export: ", `${tip}..${base}`);
  const originals = copies.length > 0 ? await readCommits(git, `${base}..${tip}`) : [];
  for (const copy of copies.reverse()) {
    const original = originals.findLast(
      (each) => each.author.date === copy.author.date && exportedMessage(each) === copy.message,
    );
    const dropped = original && (await git.changedPaths(copy.id, original.id));
    // A copy that was picked onto other code says nothing of the commits before it.
    if (!original || !dropped?.every((file) => isOwnFile(file) || SETUP_FILES.includes(file))) continue;
    const changedSince = new Set(await git.changedPaths(copy.id, base));
    const kept = dropped.filter((file) => !changedSince.has(file));
    const tree = await withPathsFrom(repository, `${base}^{tree}`, original.id, kept);
    return commitTree(git, tree, [base, original.id], "With the originals of the export");
  }
  return base;
}
