import fs from "node:fs";
import path from "node:path";
import type { EventBus } from "../journal/bus.ts";
import { readText } from "../os/files.ts";
import { orUndefined } from "../text/errors.ts";
import { holdsSecret } from "../text/secret-files.ts";
import { withoutDependencies } from "./excludes.ts";
import type { Workspace } from "./workspace.ts";

// Installed packages, which the checks need and no clean checkout would lack.
const INSTALLED =
  /(^|\/)(vendor|\.?venv[^/]*|\.?env|\.bundle|\.yarn|\.tox|\.gradle|\.dart_tool|Pods|bower_components|deps|_build)\/|(^|\/)\.pnp\./;

export function isIgnoreFile(file: string): boolean {
  return path.posix.basename(file) === ".gitignore";
}

/**
 * Takes out the files that only the captured change to `ignoreFiles` hides, since the commit will lack them.
 * One from before `since` is the user's, as in a folder that was moved, and a secret goes into no ref.
 * Gives their paths, and the ref that keeps them.
 */
export async function takeOutNewlyIgnored(
  workspace: Workspace,
  ignoreFiles: readonly string[],
  since: number,
): Promise<{ paths: string[]; ref: string } | undefined> {
  const { tree } = workspace;
  await workspace.revert(ignoreFiles);
  const paths = (await workspace.untrackedFiles()).filter((file) => {
    const stats = INSTALLED.test(file) ? undefined : orUndefined(() => fs.lstatSync(path.join(workspace.root, file)));
    return stats?.isFile() && stats.mtimeMs >= since && !isSecretFile(workspace.root, file);
  });
  await workspace.revert(ignoreFiles, tree);
  if (paths.length === 0) return undefined;
  const ref = await workspace.savedWork.keepLeftovers(await workspace.add(paths), tree);
  await workspace.restore(tree);
  return { paths, ref };
}

/** The ignored files that an agent has staged, as `git add -f` does, and that hold no secret. Call it before the capture. */
export async function forcedFiles(workspace: Workspace, bus: EventBus): Promise<string[]> {
  const { git, root, repository, tree } = workspace;
  if (!workspace.isIndexChanged) return [];
  const [ignored, added] = await Promise.all([
    git.list("ls-files", "-z", "--cached", "--ignored", "--exclude-standard"),
    git.list("diff-index", "--cached", "-z", "--name-only", "--diff-filter=A", tree),
  ]);
  const isIgnored = new Set(ignored);
  return withoutDependencies(
    repository,
    added.filter((file) => isIgnored.has(file)),
  ).filter((file) => {
    if (!fs.lstatSync(path.join(root, file), { throwIfNoEntry: false })?.isFile()) return false;
    const isSecret = isSecretFile(root, file);
    if (isSecret) bus.warn(`The agent added ${file} by force. It holds a secret, so it is not committed.`);
    return !isSecret;
  });
}

function isSecretFile(root: string, file: string): boolean {
  return holdsSecret(file, readText(path.join(root, file)) ?? "");
}
