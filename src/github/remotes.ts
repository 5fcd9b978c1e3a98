import type { Git } from "../git/git.ts";
import { runProcess } from "../os/process.ts";
import { ArcError } from "../text/errors.ts";

/** A repository on GitHub. As an object of variables, it fills `$owner` and `$name`. */
export interface Address {
  owner: string;
  name: string;
}

export interface Remote extends Address {
  /** Git's name for it. */
  remote: string;
  host: string;
}

const URL_FORM =
  /^(?:(?<scheme>[\w+]+):\/\/)?(?:[^@/]+@)?(?<host>\w[\w.-]*)(?::\d+(?=\/))?[:/]\/?(?<owner>[\w.-]+)\/(?<name>[\w.-]+?)(?:\.git)?\/?$/;

/** The remote that branches are pushed to. */
export async function pushRemote(git: Git): Promise<Remote> {
  const remotes = (await git.run("remote")).split("\n").filter(Boolean);
  const wanted = [await git.ask("config", "--get", "remote.pushDefault"), "origin"];
  const remote = remotes.length === 1 ? remotes[0] : wanted.find((name) => name && remotes.includes(name));
  if (!remote)
    throw new ArcError(
      remotes.length === 0
        ? "This needs a remote on GitHub. Add one with `git remote add origin URL`."
        : `ARC cannot choose among the remotes ${remotes.join(", ")}. Name yours with \`git config remote.pushDefault NAME\`.`,
    );
  const found = await readRemote(git, remote);
  if (found) return found;
  const named = namedByVariable();
  if (named) return { remote, ...named };
  throw new ArcError(
    `The address of the remote ${remote} is not that of a repository on GitHub. \`git remote set-url\` changes it.`,
  );
}

/** The repository that the user has told gh to prefer, if any. `isChosen` is false for a remote that is only named `upstream`. */
export async function preferredRemote(
  git: Git,
  own: Remote,
): Promise<{ remote: Remote; isChosen: boolean } | undefined> {
  const { owner, name } = namedByVariable() ?? {};
  const names = (await git.run("remote")).split("\n").filter(Boolean);
  const remotes = (await Promise.all(names.map((each) => readRemote(git, each)))).filter(
    (each): each is Remote => each?.host === own.host,
  );
  if (owner && name)
    return { remote: remotes.find((each) => isSame(each, { owner, name })) ?? { ...own, owner, name }, isChosen: true };
  const marked = await git.ask("config", "--get-regexp", String.raw`^remote\..*\.gh-resolved$`, "^base$");
  const chosen = remotes.find(({ remote }) => marked?.startsWith(`remote.${remote}.gh-resolved `));
  const remote = chosen ?? remotes.find((each) => each.remote === "upstream");
  return remote && { remote, isChosen: chosen !== undefined };
}

export function nameOf({ owner, name }: Address): string {
  return `${owner}/${name}`;
}

export function isSame(one: Address, other: Address): boolean {
  return nameOf(one).toLowerCase() === nameOf(other).toLowerCase();
}

/** `GH_REPO` is `[HOST/]OWNER/NAME`. It also stands for a remote whose address does not tell, such as a mirror's. */
function namedByVariable(): Omit<Remote, "remote"> | undefined {
  const [name, owner, host = process.env.GH_HOST ?? "github.com"] = process.env.GH_REPO?.split("/").reverse() ?? [];
  return owner && name ? { owner, name, host } : undefined;
}

/** `insteadOf` may turn a short name into GitHub's address, or GitHub's address into a mirror's. */
async function readRemote(git: Git, remote: string): Promise<Remote | undefined> {
  const urls = [
    await git.ask("config", "--get", `remote.${remote}.url`),
    await git.run("remote", "get-url", "--", remote),
  ];
  const parts = urls.map((url) => URL_FORM.exec(url?.includes(":") ? url : "")?.groups).find(Boolean);
  if (!parts) return undefined;
  const { scheme = "ssh", host = "", owner = "", name = "" } = parts;
  const real = scheme.includes("ssh") ? await realHost(git.root, host) : host;
  return { remote, owner, name, host: real.toLowerCase().replace(/^(ssh|www)\.(?=github\.com$)/, "") };
}

/** People with two accounts give github.com an alias in their SSH config. */
async function realHost(cwd: string, alias: string): Promise<string> {
  let host = alias;
  const onLine = (line: string): void => {
    host = /^hostname (\S+)$/.exec(line)?.[1] ?? host;
  };
  if (alias !== "github.com") await runProcess(["ssh", "-G", alias], { cwd, timeoutMs: 10_000, onLine });
  return host;
}
