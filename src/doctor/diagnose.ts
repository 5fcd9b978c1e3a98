import { isOpen } from "../backlog/model.ts";
import { type OpenedBacklog, openBacklog } from "../backlog/opening/open.ts";
import { readBranchCopy } from "../feature/beside/branch-copy.ts";
import { loadFeatureConfig } from "../feature/beside/config.ts";
import { KILLED, killedIn } from "../feature/in-flight.ts";
import { uncommitted } from "../feature/own-files.ts";
import { openFeature } from "../feature/select.ts";
import { checkoutHolder, runHolder } from "../git/lock.ts";
import type { Repository } from "../git/repository.ts";
import { PATHS } from "../os/layout.ts";
import { Folder } from "../project/folder.ts";
import { checkIdentity, refuseOperationInProgress } from "../run/start/checkout.ts";
import { count, shortList } from "../text/format.ts";
import { examineAgents } from "./agents.ts";
import { attempt, type Finding, finding } from "./finding.ts";
import { examineGates } from "./gates.ts";

export interface Examination {
  backlog?: string;
  feature?: string;
  runGates: boolean;
  signal: AbortSignal;
}

/** Checks all that a run needs. It goes on past a fault, unless the other checks depend on what is broken. */
export async function* diagnose({ backlog, feature, runGates, signal }: Examination): AsyncGenerator<Finding> {
  const repository = await attempt("git", () => openFeature({ feature }, backlog));
  if ("check" in repository) return yield repository;
  const { root } = repository;
  // Uncommitted changes, or a merge in progress, are then the run's, and to stash or abort them would ruin its story.
  const holder = checkoutHolder(repository);
  if (holder) {
    const advice = "Change nothing in this checkout until it ends, even to mend what is named below.";
    yield finding("busy", "warning", `\`arc ${holder.command}\` is at work here, as process ${holder.pid}. ${advice}`);
  }
  const beside = holder ? undefined : runHolder(repository);
  if (beside)
    yield finding("busy", "ok", `\`arc ${beside.command}\` is at work in a worktree, as process ${beside.pid}`);
  yield await attempt("git", () => examineGit(repository, holder !== undefined));

  const read = await attempt("backlog", async () => {
    const copy = await readBranchCopy(repository, backlog);
    return { copy, opened: copy?.opened ?? (await openBacklog(repository, backlog)) };
  });
  const { copy, opened } = "check" in read ? { copy: undefined, opened: read } : read;
  if (!("check" in opened) && !holder && !copy) yield* await examineChanges(repository, opened);
  yield* "check" in opened ? [opened] : examineBacklog(opened);

  const config = await attempt("config", () => loadFeatureConfig(repository, copy));
  if ("check" in config) return yield config;
  const hasConfig =
    new Folder(root).has(PATHS.config) || (copy && (await repository.git.readFile(copy.tip, PATHS.config)));
  const message = hasConfig ? `${PATHS.config} is valid` : "There is none, so the defaults apply";
  yield finding("config", "ok", message);

  const site = { root, config, signal };
  yield* examineAgents(site, "check" in opened ? [] : opened.document.backlog.stories);
  yield* examineGates(repository, site, "check" in opened ? undefined : opened, runGates);
}

function examineBacklog({ path, source, document }: OpenedBacklog): Finding[] {
  const { stories, draft } = document.backlog;
  const open = stories.filter(isOpen);
  const warnings = [...document.warnings, ...(draft ? ["It is a draft. Read it, then run `arc approve`."] : [])];
  return [
    finding("backlog", "ok", `${source ?? path} has ${count(stories.length, "story")}, ${open.length} to do`),
    ...warnings.map((message) => finding("backlog", "warning", message)),
  ];
}

async function examineGit(repository: Repository, isBusy: boolean): Promise<Finding> {
  await checkIdentity(repository);
  if (!isBusy) await refuseOperationInProgress(repository);
  const version = await repository.git.run("version");
  const author = await repository.git.run("var", "GIT_AUTHOR_IDENT");
  return finding("git", "ok", `${version}, committing as ${author.replace(/>.*/, ">")}`);
}

async function examineChanges(repository: Repository, opened: OpenedBacklog): Promise<Finding[]> {
  if (killedIn(repository) === "checkout") return [finding("git", "warning", KILLED)];
  const { others } = await uncommitted(repository, opened);
  const message = `Uncommitted changes stop a run in this checkout: ${shortList(others)}. Commit them, run \`git stash -u\`, or use --worktree.`;
  return others.length > 0 ? [finding("git", "warning", message)] : [];
}
