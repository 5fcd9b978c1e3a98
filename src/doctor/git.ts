import type { OpenedBacklog } from "../backlog/open.ts";
import { uncommitted } from "../feature/own-files.ts";
import type { Repository } from "../git/repository.ts";
import { checkIdentity, refuseOperationInProgress } from "../run/start/checkout.ts";
import { shortList } from "../text/format.ts";
import { type Finding, finding } from "./finding.ts";

export async function examineGit(repository: Repository): Promise<Finding> {
  await checkIdentity(repository);
  refuseOperationInProgress(repository);
  const version = await repository.git.run("version");
  const author = await repository.git.run("var", "GIT_AUTHOR_IDENT");
  return finding("git", "ok", `${version}, committing as ${author.replace(/>.*/, ">")}`);
}

/** Only a warning, since a run that follows a kill sets such changes aside by itself. */
export async function examineChanges(repository: Repository, opened: OpenedBacklog): Promise<Finding[]> {
  const { others } = await uncommitted(repository, opened);
  const message = `Uncommitted changes stop a run: ${shortList(others)}. Commit them, or run \`git stash -u\`.`;
  return others.length > 0 ? [finding("git", "warning", message)] : [];
}
