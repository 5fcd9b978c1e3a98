import { rememberBacklog } from "../../backlog/last-used.ts";
import type { Story } from "../../backlog/model.ts";
import { type OpenedBacklog, openBacklog } from "../../backlog/open.ts";
import { loadConfig } from "../../config/load.ts";
import type { Budget } from "../../config/schema.ts";
import { Feature } from "../../feature/feature.ts";
import { clearFlightRecord, InFlight } from "../../feature/in-flight.ts";
import { type Committer, prepareFeature } from "../../feature/metadata.ts";
import type { Repository } from "../../git/repository.ts";
import type { Listener } from "../../journal/bus.ts";
import { criterionCommands, type Run } from "../../story/context.ts";
import { createSlot } from "../../story/slot.ts";
import { ArcError, EXIT, type ExitCode } from "../../text/errors.ts";
import { GateSet } from "../../verify/gates.ts";
import { type BranchChoice, checkBranchChoice, chooseBranch, pinBase } from "../../workspace/branch.ts";
import { commit, commitRefused, watchCommitPrograms } from "../../workspace/commit.ts";
import { Workspace } from "../../workspace/workspace.ts";
import {
  checkIdentity,
  refuseHiddenEdits,
  refuseOperationInProgress,
  refuseUncommitted,
  switchTo,
  uncommitted,
} from "./checkout.ts";
import { withEngine } from "./control.ts";
import { type Preflight, preflight, type RunRequest } from "./preflight.ts";
import { exclusively } from "./recover.ts";

export interface Views {
  /** For what happens before the run starts. */
  early: Listener;
  progress(facts: { stories: () => readonly Story[]; budget: Budget; attempts: number }): Promise<Listener>;
}

/**
 * Does `work` on a feature: with the lock, on its branch, with its files committed.
 * However that ends, the working tree is left clean, or as the user had it when `keepsUserEdits` is set.
 */
export function withRun(
  repository: Repository,
  request: RunRequest,
  views: Views,
  work: (run: Run) => Promise<ExitCode>,
): Promise<ExitCode> {
  return exclusively(repository, request.command, views.early, async () => {
    const { branch, notices, ...checked } = await enterBranch(repository, request);
    const { opened, config, pool, budget } = checked;
    const { project, branchName, stories } = opened.document.backlog;
    let feature: Feature | undefined;
    const view = await views.progress({
      stories: () => (feature?.stories ?? stories).filter(({ id }) => request.stories?.includes(id) ?? true),
      budget,
      attempts: config.attempts,
    });
    const started = {
      project,
      branch: branch.name,
      agent: checked.agentName,
      command: request.command,
      parallel: request.parallel ?? 1,
    };
    return withEngine(
      { repository, config, pool, view, started, feature: branchName, budget: { scope: "run", limits: budget } },
      async (engine) => {
        for (const notice of [...notices, ...opened.document.warnings]) engine.bus.warn(notice);
        const committer = { ...engine, commitRunsPrograms: await watchCommitPrograms(repository) };
        await prepareFeature(committer, opened);
        rememberBacklog(repository, opened);
        feature = new Feature(repository.root, opened.path, opened.document);
        if (committer.commitRunsPrograms()) feature.reread(repository.root);
        const run = await createRun(committer, feature, branch, checked, request);
        try {
          return await work(run);
        } finally {
          await leaveClean(run, request);
        }
      },
    );
  });
}

// Work that could not be set aside, as on a full disk, stays where it is, and the flight record tells the next run of it.
async function leaveClean({ main, inFlight, repository }: Run, { keepsUserEdits }: RunRequest): Promise<void> {
  if (!inFlight.isIdle) return;
  if (!keepsUserEdits) await main.workspace.restore(main.workspace.tip);
  clearFlightRecord(repository);
}

async function enterBranch(
  repository: Repository,
  request: RunRequest,
): Promise<Preflight & { branch: BranchChoice; base?: string; notices: string[] }> {
  const { git, root } = repository;
  refuseOperationInProgress(repository);
  const config = loadConfig(root);
  const opened = await openBacklog(repository, request.file, { tag: request.tag });
  const [branch] = await Promise.all([
    chooseBranch(git, opened.document.backlog.branchName, request.branch),
    checkIdentity(repository),
    refuseHiddenEdits(repository),
  ]);
  await checkBranchChoice(git, branch);
  if (!request.keepsUserEdits) refuseUncommitted((await uncommitted(repository, opened)).others);
  const base = request.base && (await pinBase(git, request.base, branch.name));

  // A branch that has work of its own has its own backlog and config too.
  const notices = branch.ahead ? await switchTo(repository, branch, opened) : [];
  const current = branch.ahead ? await openBacklog(repository, request.file, { tag: request.tag }) : opened;
  refuseDraft(current);
  const checked = await preflight(repository, request, branch.ahead ? loadConfig(root) : config, current);
  if (!(await git.resolve("HEAD"))) await makeRootCommit(repository, checked.config.timeouts.gate);
  if (!branch.isCurrent && !branch.ahead) notices.push(...(await switchTo(repository, branch, opened)));
  return { ...checked, branch, base, notices };
}

function refuseDraft({ document, path }: OpenedBacklog): void {
  if (document.backlog.draft)
    throw new ArcError(`${path} is a draft. Read it, then release it with \`arc approve\`.`, EXIT.waiting);
}

async function makeRootCommit(repository: Repository, timeoutMs: number): Promise<void> {
  const result = await commit(repository, {
    message: "chore: start the repository\n",
    paths: [],
    only: true,
    runsPrograms: true,
    timeoutMs,
    signal: new AbortController().signal,
  });
  if (!result.made) throw commitRefused("the repository's first commit", result.output);
}

async function createRun(
  engine: Committer,
  feature: Feature,
  branch: BranchChoice,
  { gates, base }: Preflight & { base?: string },
  request: RunRequest,
): Promise<Run> {
  const { repository, bus, config } = engine;
  const tip = await repository.git.run("rev-parse", "HEAD");
  const workspace = await Workspace.open(
    repository,
    bus,
    { branch: branch.name, tip },
    { holdsUsersWork: request.keepsUserEdits },
  );
  const defaultRef = branch.defaultRef === `refs/heads/${branch.name}` ? undefined : branch.defaultRef;
  return {
    ...engine,
    feature,
    defaultRef,
    branch: branch.name,
    base,
    main: createSlot(engine, workspace, 0),
    gates: new GateSet(gates),
    routing: { model: request.model, preferredModel: config.routing.preferredModel },
    guardedCommands: criterionCommands(feature.stories, gates ?? {}, repository.root),
    byProducts: new Set(),
    inFlight: new InFlight(repository, {
      feature: feature.name,
      branch: branch.name,
      tip,
      backlogPath: feature.backlogPath,
      defaultRef,
    }),
  };
}
