import type { OpenedBacklog } from "../backlog/open.ts";
import type { Repository } from "../git/repository.ts";
import { checkIdentity, refuseOperationInProgress, uncommitted } from "../run/start/checkout.ts";
import { shortList } from "../text/format.ts";
import type { Finding } from "./finding.ts";

export async function examineGit(repository: Repository): Promise<Finding> {
  await checkIdentity(repository);
  refuseOperationInProgress(repository);
  const version = await repository.git.run("version");
  const author = await repository.git.run("var", "GIT_AUTHOR_IDENT");
  return { check: "git", state: "ok", message: `${version}, committing as ${author.replace(/>.*/, ">")}` };
}

/** Only a warning, since a run that follows a kill sets such changes aside by itself. */
export async function examineChanges(repository: Repository, opened: OpenedBacklog): Promise<Finding[]> {
  const { others } = await uncommitted(repository, opened);
  const message = `Uncommitted changes stop a run: ${shortList(others)}. Commit them, or run \`git stash -u\`.`;
  return others.length > 0 ? [{ check: "git", state: "warning", message }] : [];
}

/** Passes on the findings of `work`, and then names the files that it left, which would stop a run. */
export async function* withLeftovers(
  repository: Repository,
  opened: OpenedBacklog,
  work: AsyncIterable<Finding>,
): AsyncGenerator<Finding> {
  const before = new Set((await uncommitted(repository, opened)).others);
  yield* work;
  const written = (await uncommitted(repository, opened)).others.filter((file) => !before.has(file));
  const message = `They wrote ${shortList(written)}, which would stop a run. Add build output to .gitignore, and commit a lock file.`;
  if (written.length > 0) yield { check: "gates", state: "warning", message };
}
