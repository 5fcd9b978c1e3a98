import { GitError } from "../git/git.ts";
import { ArcError, messageOf } from "../text/errors.ts";
import { oneLine, shellWord } from "../text/format.ts";
import type { Connection } from "./connect.ts";
import { GitHubError } from "./gh.ts";

// As curl and ssh word it, which git passes on untranslated.
const OUTAGE =
  /(?:URL returned error:|RPC failed; HTTP) (?:5\d\d|429)|RPC failed; curl|Could not resolve (?:host|proxy)|Failed to connect to|ssh: connect to host|Recv failure|Empty reply from server|Operation timed out|Connection (?:reset|closed) by/;

/** The remote has commits that the branch lacks. */
export class BehindRemote extends ArcError {}

/** The full refspec and the two switches overrule any configuration that would push more, or by force. */
export async function push(connection: Connection, branch: string, isExport: boolean): Promise<void> {
  const { remote } = connection.head;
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
    await transfer(connection, ...only, "--set-upstream", "--", remote, `${ref}:${ref}`);
  } catch (error) {
    if (!(error instanceof GitError)) throw error;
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
export async function fetchBranch(connection: Connection, remote: string, branch: string): Promise<string> {
  const tracking = `refs/remotes/${remote}/${branch}`;
  const only = ["fetch", "--quiet", "--no-tags", "--no-write-fetch-head", "--recurse-submodules=no"];
  await transfer(connection, ...only, "--", remote, `+refs/heads/${branch}:${tracking}`);
  return tracking;
}

/** Runs a git command that reaches GitHub, and outlasts an outage as a call to the API does. */
function transfer({ git, github }: Connection, ...args: string[]): Promise<void> {
  return github.persist(async () => {
    const fault = await git.with({ usesTerminal: true }).attempt(...args);
    if (fault) throw OUTAGE.test(fault.message) ? new GitHubError("passing", oneLine(fault.message)) : fault;
  });
}
