import type { Git } from "../git/git.ts";
import { ArcError, messageOf } from "../text/errors.ts";
import { shellWord } from "../text/format.ts";

/** The remote has commits that the branch lacks. */
export class BehindRemote extends ArcError {}

/** The full refspec and the two switches overrule any configuration that would push more, or by force. */
export async function push(git: Git, remote: string, branch: string, isExport: boolean): Promise<void> {
  const ref = `refs/heads/${branch}`;
  const only = [
    "-c",
    `remote.${remote}.mirror=false`,
    "push",
    "--porcelain",
    "--no-follow-tags",
    "--recurse-submodules=no",
  ];
  try {
    await git.with({ usesTerminal: true }).run(...only, "--set-upstream", "--", remote, `${ref}:${ref}`);
  } catch (error) {
    const safe = `${messageOf(error)}\nThe work is safe on ${branch}, and ARC never forces a push.`;
    if (!/\[rejected\]/.test(messageOf(error)))
      throw new ArcError(`${safe} Mend that, then run the same command again.`);
    const target = `${shellWord(remote)} ${shellWord(branch)}`;
    const catchUp = isExport
      ? "Cherry-pick them onto the feature's branch, and export to another name."
      : `\`arc follow --once\` takes them in, as does \`git pull --rebase ${target}\`.`;
    throw new BehindRemote(
      `${safe} ${remote} has commits that it lacks. ${catchUp} After a rebase of your own: \`git push --force-with-lease ${target}\`.`,
    );
  }
}

/** Brings one branch's remote-tracking ref up to date, whatever the clone's refspec covers. Gives that ref. */
export async function fetchBranch(git: Git, remote: string, branch: string): Promise<string> {
  const tracking = `refs/remotes/${remote}/${branch}`;
  const only = ["fetch", "--quiet", "--no-tags", "--no-write-fetch-head", "--recurse-submodules=no"];
  await git.with({ usesTerminal: true }).run(...only, "--", remote, `+refs/heads/${branch}:${tracking}`);
  return tracking;
}
