import { findUpstream } from "../../feature/commits/upstream.ts";
import { ownFlightRecord, readFlightRecord } from "../../feature/in-flight.ts";
import { peekAtFeature } from "../../feature/peek.ts";
import { type FeatureOption, openFeature } from "../../feature/select.ts";
import { besideCheckout, type Repository } from "../../git/repository.ts";
import type { RunRequest } from "../../run/start/preflight.ts";
import { syncBranch, upToDate } from "../../run/sync/sync.ts";
import { otherDefaultRef, pinBase } from "../../workspace/branch.ts";
import { print, printDiagnostic } from "../output.ts";
import { type BudgetOptions, budgetOf } from "./run.ts";
import { type DisplayOptions, runShown } from "./show-run.ts";

interface SyncOptions
  extends DisplayOptions,
    BudgetOptions,
    FeatureOption,
    Pick<RunRequest, "agent" | "branch" | "base"> {}

export async function sync(options: SyncOptions): Promise<void> {
  const { agent, branch, base } = options;
  const request: RunRequest = { command: "sync", agent, branch, base, review: false, budget: budgetOf(options) };
  const repository = await openFeature(options);
  const message = await nothingToMerge(repository, request);
  if (message) return (options.json ? printDiagnostic : print)(message);
  process.exitCode = await runShown(repository, request, options, syncBranch);
}

/** Asked before a run is opened, which would switch branches and commit ARC's files. What a kill left must be repaired first. */
async function nothingToMerge(repository: Repository, request: RunRequest): Promise<string | undefined> {
  const { git } = repository;
  if (ownFlightRecord(repository) ?? readFlightRecord(besideCheckout(repository))) return undefined;
  const { branch } = await peekAtFeature(repository, request);
  const base = request.base === undefined ? otherDefaultRef(branch) : await pinBase(git, request.base, branch.name);
  const upstream = base && (await findUpstream(git, base, branch.ahead ?? "HEAD"));
  if (!upstream || upstream.behind > 0) return undefined;
  return branch.isCurrent || branch.ahead
    ? upToDate(branch.name, upstream)
    : `${branch.name} is merged already, or has not begun. Further work starts from here, which is up to date with ${upstream.name}.`;
}
