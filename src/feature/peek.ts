import { type OpenedBacklog, openBacklog } from "../backlog/opening/open.ts";
import { parseBacklog } from "../backlog/parse.ts";
import type { Repository } from "../git/repository.ts";
import { type BranchChoice, chooseBranch } from "../workspace/branch.ts";
import { type BranchCopy, readBranchCopy } from "./beside/branch-copy.ts";
import { ownFlightRecord } from "./in-flight.ts";

/** The backlog as a run would find it, without switching: from the feature's branch, and never as an agent has left it. */
export async function peekAtFeature(
  repository: Repository,
  request: { file?: string; tag?: string; branch?: string },
): Promise<{ opened: OpenedBacklog; branch: BranchChoice; copy?: BranchCopy }> {
  const { git } = repository;
  const copy = await readBranchCopy(repository, request.file);
  if (copy && (request.branch ?? copy.note.branch) === copy.note.branch) {
    const branch = await chooseBranch(git, copy.note.feature, copy.note.branch);
    return { opened: copy.opened, branch: { ...branch, why: "its last run's", ahead: copy.tip }, copy };
  }
  const readAt = async (ref: string, path: string): Promise<OpenedBacklog | undefined> => {
    const bytes = await git.readFile(ref, path);
    return bytes && { path, document: parseBacklog(bytes, path) };
  };
  const flight = request.file === undefined ? ownFlightRecord(repository) : undefined;
  const inFlight = flight && (await git.resolve(flight.tip)) ? await readAt(flight.tip, flight.backlogPath) : undefined;
  const here = inFlight ?? (await openBacklog(repository, request.file, { tag: request.tag }));
  const branch = await chooseBranch(git, here.document.backlog.branchName, request.branch ?? flight?.branch);
  const there = branch.ahead && !inFlight ? await readAt(branch.ahead, here.path) : undefined;
  return { opened: there?.document.backlog.branchName === here.document.backlog.branchName ? there : here, branch };
}
