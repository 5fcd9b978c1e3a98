import { AgentCaller } from "../../agents/caller.ts";
import type { resolveAgent } from "../../agents/registry.ts";
import type { Story } from "../../backlog/model.ts";
import { rememberBacklog } from "../../backlog/opening/last-used.ts";
import { type OpenedBacklog, openBacklog } from "../../backlog/opening/open.ts";
import { loadConfig } from "../../config/load.ts";
import type { Budget } from "../../config/schema.ts";
import { loadTemplates } from "../../context/templates.ts";
import { writeWorktreeNote } from "../../feature/beside/note.ts";
import { FeatureBranch } from "../../feature/branch.ts";
import { isRun } from "../../git/lock.ts";
import type { Repository } from "../../git/repository.ts";
import type { Listener } from "../../journal/bus.ts";
import type { JournalEvent } from "../../journal/events.ts";
import { openCleanCheckout } from "../../story/clean-checkout.ts";
import { type Origin, Slot, type SlotSite } from "../../story/slot.ts";
import { ArcError, EXIT } from "../../text/errors.ts";
import { readKnownFailures } from "../../verify/checks/known-failures.ts";
import { PassStore } from "../../verify/checks/pass-store.ts";
import { CheckPolicy } from "../../verify/checks/policy.ts";
import { type BranchChoice, checkBranchChoice, chooseBranch, pinBase } from "../../workspace/branch.ts";
import { commitRefused, createCommitter } from "../../workspace/commit.ts";
import { Workspace } from "../../workspace/workspace.ts";
import { MergeQueue } from "../land/merge-queue.ts";
import { LiveOrders } from "../orders/live-orders.ts";
import type { Run } from "../run.ts";
import {
  checkIdentity,
  refuseHiddenEdits,
  refuseOperationInProgress,
  refuseUncommitted,
  switchTo,
} from "./checkout.ts";
import { startRun } from "./control.ts";
import { checkoutUseOf, obstacles, type Preflight, preflight, type RunRequest } from "./preflight.ts";

/** What a view of a run knows besides its events. */
export interface RunFacts {
  /** The backlog as it is now: a review adds stories during a run. */
  stories: () => readonly Story[];
  /** The ids of the stories that wait for a person, since this run or an earlier one. */
  waiting: () => ReadonlySet<string>;
  /** The run's budget. */
  budget: Budget;
  attempts: number;
  /** The name of the feature, for the commands that the view suggests. */
  name: string;
  takesOrders: boolean;
  /** What happened before the view came to the run. */
  earlier?: readonly JournalEvent[];
}

/**
 * Starts a run: on the feature's branch, with ARC's files committed. The caller must hold the lock, and `close` the run.
 * Tests pass `resolve` to bring agents of their own.
 */
export async function openRun(
  repository: Repository,
  request: RunRequest,
  createView: (facts: RunFacts) => Promise<Listener>,
  resolve?: typeof resolveAgent,
): Promise<Run> {
  const { choice, reviewBase, notices, opened, config, pool, ...checked } = await enterBranch(
    repository,
    request,
    resolve,
  );
  const { project, branchName, stories } = opened.document.backlog;
  const { command, parallel = 1 } = request;
  const templates = loadTemplates(repository.root);
  const known = readKnownFailures(repository.root, opened);
  let run: Run | undefined;
  const view = await createView({
    stories: () => (run?.feature.stories ?? stories).filter(({ id }) => request.stories?.includes(id) ?? true),
    waiting: () => run?.history.waiting() ?? new Set(),
    budget: checked.budget,
    attempts: config.attempts,
    name: repository.feature,
    takesOrders: isRun(command),
  });
  const control = startRun(repository, config, {
    feature: branchName,
    budget: { scope: "run", limits: checked.budget },
    started: { project, branch: choice.name, agent: checked.agentName, command, parallel },
    view,
  });
  try {
    if (request.spent) control.budget.addEarlier(request.spent);
    for (const line of opened.account ?? []) control.bus.inform(line);
    for (const notice of [...notices, ...opened.document.warnings]) control.bus.warn(notice);
    const origin = repository.checkout && { checkout: repository.checkout.root, branch: choice.name };
    if (origin) await setUpWorktree(control, repository, origin);
    const branch = await FeatureBranch.open(control, repository, choice, opened, checkoutUseOf(request));
    const main = new Slot(control, branch.workspace, 0, { preparedAt: branch.tip, origin });
    if (origin) await main.prepareOrStop();
    else rememberBacklog(repository, opened);
    if (!origin && isRun(command)) writeWorktreeNote(repository, undefined);
    const agents = new AgentCaller(control, pool, branch.defaultRef);
    run = {
      ...control,
      templates,
      branch,
      reviewBase,
      queue: new MergeQueue(),
      orders: new LiveOrders(control, branch),
      passes: new PassStore(repository, opened.path, config),
      feature: branch.feature,
      inFlight: branch.inFlight,
      main,
      agents,
      checks: new CheckPolicy({ ...config, gates: checked.gates }, branch.feature.stories, repository.root, known),
      openCleanCheckout: (commit, slot) => openCleanCheckout(control, repository, branch.name, commit, slot),
      routing: { model: request.model, preferredModel: config.routing.preferredModel },
      close: (work) =>
        work
          .finally(() => agents.close())
          .finally(() => branch.close())
          .then(control.complete, control.fail),
    };
    return run;
  } catch (error) {
    return control.fail(error);
  }
}

async function enterBranch(
  repository: Repository,
  request: RunRequest,
  resolve: typeof resolveAgent | undefined,
): Promise<Preflight & { choice: BranchChoice; reviewBase?: string; notices: string[] }> {
  const { git, root } = repository;
  await refuseOperationInProgress(repository);
  const config = loadConfig(root);
  const opened = await openBacklog(repository, request.file, { tag: request.tag });
  const [branch] = await Promise.all([
    chooseBranch(git, opened.document.backlog.branchName, request.branch),
    checkIdentity(repository),
    refuseHiddenEdits(repository),
  ]);
  await checkBranchChoice(git, branch);
  if (!request.keepsUserEdits) refuseUncommitted(await obstacles(repository, opened, request));
  const reviewBase = request.base && (await pinBase(git, request.base, branch.name));

  // A branch that has work of its own has its own backlog and config too.
  const notices = branch.ahead ? await switchTo(repository, branch, opened) : [];
  const current = branch.ahead ? await openBacklog(repository, request.file, { tag: request.tag }) : opened;
  refuseDraft(current);
  const checked = await preflight(repository, request, branch.ahead ? loadConfig(root) : config, current, resolve);
  if (!(await git.resolve("HEAD"))) await makeRootCommit(repository, checked.config.timeouts.gate);
  if (!branch.isCurrent && !branch.ahead) notices.push(...(await switchTo(repository, branch, opened)));
  return { ...checked, choice: branch, reviewBase, notices };
}

/** Before ARC's own files are committed there, since the commit hooks may need what `setup` installs. */
async function setUpWorktree(site: SlotSite, repository: Repository, origin: Origin): Promise<void> {
  const position = { branch: origin.branch, tip: await repository.git.run("rev-parse", "HEAD") };
  const workspace = await Workspace.open(repository, site.bus, position);
  await workspace.capture();
  await new Slot(site, workspace, 0, { origin }).prepareOrStop();
}

function refuseDraft({ document, path }: OpenedBacklog): void {
  if (document.backlog.draft)
    throw new ArcError(`${path} is a draft. Read it, then release it with \`arc approve\`.`, EXIT.waiting);
}

async function makeRootCommit(repository: Repository, timeoutMs: number): Promise<void> {
  const committer = await createCommitter(repository, { timeoutMs });
  const result = await committer.commit(repository, {
    message: "chore: start the repository\n",
    paths: [],
    only: true,
  });
  if (!result.made) throw commitRefused("the repository's first commit", result.output);
}
