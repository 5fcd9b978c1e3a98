import * as z from "zod";
import type { Git } from "../git/git.ts";
import { defaultBranch, type Repository } from "../git/repository.ts";
import { findExecutable } from "../os/executable.ts";
import { ArcError, messageOf } from "../text/errors.ts";
import { oneLine, shellWord } from "../text/format.ts";
import { mask } from "../text/secrets.ts";
import { callGh, requireGh } from "./gh.ts";

interface Publication {
  branch: string;
  /** The branch is an export, which is not checked out and cannot be pulled into. */
  isExport?: boolean;
  /** The branch to merge into. For anything else, such as a commit, GitHub takes its default branch. */
  base: string | undefined;
  clean: boolean;
  description: string;
  /** In Markdown. */
  report: string;
}

const GH_NEEDS_LOGIN = 4;
const [START, END] = ["<!-- arc report: start -->", "<!-- arc report: end -->"];
const openSchema = z.object({
  url: z.string(),
  state: z.literal("OPEN").optional(),
  isDraft: z.boolean().optional(),
  body: z.string().default(""),
});

/** Refuses a run that could not end in a pull request, before it spends anything. */
export async function checkPullRequestSetup({ root, git }: Repository, branch?: string): Promise<void> {
  if (branch !== undefined) await refuseDefaultBranch(git, branch);
  if (!findExecutable("gh")) {
    throw new ArcError(
      "--pr needs GitHub's `gh`, which is not on PATH. Install it and run `gh auth login`, or leave out --pr.",
    );
  }
  await remoteOf(git);
  // Other faults, such as the network's, may be over by the end of the run.
  const { exitCode, errors } = await callGh(root, ["repo", "view", "--json", "url"]);
  if (exitCode === GH_NEEDS_LOGIN || (exitCode !== 0 && /gh auth|HTTP 401/.test(errors))) {
    throw new ArcError(`--pr needs \`gh\` to be logged in to this repository's host. It says:\n${errors}`);
  }
}

/** Pushes the branch, opens or updates its pull request, and gives the address. */
export async function publishPullRequest(repository: Repository, publication: Publication): Promise<string> {
  const { root, git } = repository;
  const { branch, clean } = publication;
  await refuseDefaultBranch(git, branch);
  const remote = await remoteOf(git);
  const base = await branchNamed(git, remote, publication.base ?? (await defaultBranch(git))?.ref);
  const body = `${START}\n${publication.report}\n${END}`;
  await push(git, remote, publication);

  const remedy = `${branch} was pushed. Mend that, then run \`${commandFor(publication)}\` again.`;
  const gh = (args: string[], input?: string): Promise<string> => requireGh(root, args, remedy, input);
  const open = await findOpenPullRequest(root, branch);
  if (open) {
    await gh(["pr", "edit", open.url, "--body-file", "-"], withReport(open.body, body));
    if (open.isDraft !== !clean) await gh(["pr", "ready", open.url, ...(clean ? [] : ["--undo"])]);
    return open.url;
  }
  const title = oneLine(mask(publication.description), 100) || branch;
  const options = [...(base ? ["--base", base] : []), ...(clean ? [] : ["--draft"])];
  const output = await gh(["pr", "create", "--head", branch, "--title", title, "--body-file", "-", ...options], body);
  return output.split("\n").at(-1) ?? "";
}

async function refuseDefaultBranch(git: Git, branch: string): Promise<void> {
  if (branch !== (await defaultBranch(git))?.name) return;
  throw new ArcError(`--pr needs a feature branch, and ${branch} is the default one. Leave out --branch or --pr.`);
}

async function remoteOf(git: Git): Promise<string> {
  const remotes = (await git.run("remote")).split("\n").filter(Boolean);
  const wanted = [await git.ask("config", "--get", "remote.pushDefault"), "origin"];
  const remote = remotes.length === 1 ? remotes[0] : wanted.find((name) => name && remotes.includes(name));
  if (remote) return remote;
  throw new ArcError(
    remotes.length === 0
      ? "--pr needs a remote to push to. Add one with `git remote add origin URL`, or leave out --pr."
      : `--pr cannot choose among the remotes ${remotes.join(", ")}. Name one with \`git config remote.pushDefault NAME\`.`,
  );
}

async function branchNamed(git: Git, remote: string, ref: string | undefined): Promise<string | undefined> {
  const full = ref && (await git.fullName(ref));
  const prefix = ["refs/heads/", `refs/remotes/${remote}/`].find((each) => full?.startsWith(each));
  return prefix && full?.slice(prefix.length);
}

/** The full refspec and the two switches overrule any configuration that would push more, or by force. */
async function push(git: Git, remote: string, publication: Publication): Promise<void> {
  const { branch, isExport } = publication;
  const ref = `refs/heads/${branch}`;
  const only = ["-c", `remote.${remote}.mirror=false`, "push", "--no-follow-tags", "--recurse-submodules=no"];
  try {
    await git.with({ usesTerminal: true }).run(...only, "--set-upstream", "--", remote, `${ref}:${ref}`);
  } catch (error) {
    const target = `${shellWord(remote)} ${shellWord(branch)}`;
    const catchUp = isExport
      ? "cherry-pick them onto the feature's branch, and export to another name"
      : `run \`git pull --rebase ${target}\``;
    throw new ArcError(
      `${messageOf(error)}\nThe work is safe on ${branch}, and ARC never forces a push. If the remote has new commits, ` +
        `${catchUp}; after a rebase of your own, \`git push --force-with-lease ${target}\`. Then \`${commandFor(publication)}\`.`,
    );
  }
}

function commandFor({ branch, isExport }: Publication): string {
  return isExport ? `arc run --pr --export ${shellWord(branch)}` : "arc run --pr";
}

async function findOpenPullRequest(root: string, branch: string): Promise<z.infer<typeof openSchema> | undefined> {
  const { output } = await callGh(root, ["pr", "view", branch, "--json", "url,state,isDraft,body"]);
  try {
    return openSchema.parse(JSON.parse(output));
  } catch {
    // There is none, or it is closed. Any other fault comes back from `gh pr create`, with its cause.
    return undefined;
  }
}

/** Replaces only ARC's part of the body, so that what people wrote around it stays. */
function withReport(existing: string, report: string): string {
  const start = existing.lastIndexOf(START);
  const end = existing.indexOf(END, start);
  if (start >= 0 && end >= 0) return existing.slice(0, start) + report + existing.slice(end + END.length);
  return [existing, report].filter(Boolean).join("\n\n");
}
