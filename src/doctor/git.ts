import type { Repository } from "../system/repository.ts";
import type { Finding } from "./finding.ts";

export async function examineGit({ git }: Repository): Promise<Finding> {
  const version = await git.run("version");
  const [author, committer] = await Promise.all([
    git.ask("var", "GIT_AUTHOR_IDENT"),
    git.ask("var", "GIT_COMMITTER_IDENT"),
  ]);
  if (author && committer) {
    return { check: "git", state: "ok", message: `${version}, committing as ${author.replace(/>.*/, ">")}` };
  }
  const remedy =
    'Run `git config --global user.name "Your Name"` and `git config --global user.email you@example.com`.';
  return { check: "git", state: "error", message: `Git does not know who commits. ${remedy}` };
}
