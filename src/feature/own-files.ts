import fs from "node:fs";
import path from "node:path";
import type { OpenedBacklog } from "../backlog/open.ts";
import { emptyDecisionLog, featureOfLog } from "../context/decisions.ts";
import { renderFeatureContext } from "../context/feature-context.ts";
import type { Repository } from "../git/repository.ts";
import { readStatus, uncommittedPaths } from "../git/status.ts";
import type { EventBus } from "../journal/bus.ts";
import { readBytes, readText, repositoryPath, writeAtomically } from "../os/files.ts";
import { MANUALS, PATHS, safeName } from "../os/layout.ts";
import { writeBeside } from "../os/write-beside.ts";
import { withoutDependencies } from "../workspace/excludes.ts";

/** Brings ARC's own files up to date for a feature. Gives those to commit, the user's edits to them included. */
export async function prepareOwnFiles(
  repository: Repository,
  bus: EventBus,
  opened: OpenedBacklog,
): Promise<{ files: string[]; title: string }> {
  const inRoot = (file: string): string => path.join(repository.root, file);
  const update = (file: string, content: Buffer): void => {
    if (!readBytes(inRoot(file))?.equals(content)) writeAtomically(inRoot(file), content);
  };
  const archive = (name: string, content: Buffer | string, what: string): void => {
    const file = writeBeside(repository.root, `${PATHS.archive}/${name}`, content);
    bus.inform(`${what} moved to ${file}.`);
  };
  const { backlog, bytes } = opened.document;
  if (opened.displaces) archive("aes.json", opened.displaces, `The backlog that was in ${opened.path}`);
  update(opened.path, bytes);

  const decisions = readText(inRoot(PATHS.decisions));
  const owner = decisions && featureOfLog(decisions);
  const isAnothers = decisions && owner && owner !== backlog.branchName;
  if (isAnothers) archive(archivedLogName(owner), decisions, `The decision log of ${owner}`);
  if (isAnothers || !decisions) update(PATHS.decisions, Buffer.from(emptyDecisionLog(backlog.branchName)));
  update(PATHS.featureContext, Buffer.from(renderFeatureContext(backlog, readText(inRoot(PATHS.featureContext)))));

  // These three are committed even where the user ignores them: a fresh clone needs them.
  const { own } = await uncommitted(repository, opened);
  // A journal that was once committed leaves git here. The next event brings the file back from its spare.
  if (own.includes(PATHS.journal)) fs.rmSync(inRoot(PATHS.journal), { force: true });
  return {
    files: [...new Set([...own, opened.path, PATHS.decisions, PATHS.featureContext])],
    title: isAnothers || !decisions ? `Prepare ${backlog.branchName}` : "Update the backlog and ARC's files",
  };
}

export function archivedLogName(feature: string): string {
  return `DECISIONS-${safeName(feature.replace(/\W+/g, "-"))}.md`;
}

/** The uncommitted paths: those of ARC's files, which a run commits, and the user's others. */
export async function uncommitted(
  repository: Repository,
  opened: OpenedBacklog,
): Promise<{ own: string[]; others: string[]; untracked: Set<string> }> {
  const status = await readStatus(repository.git);
  const paths = uncommittedPaths({ ...status, untracked: withoutDependencies(repository, status.untracked) });
  const named = new Set<string>([
    opened.path,
    ...MANUALS,
    ...(opened.source ? [repositoryPath(repository.root, opened.source)] : []),
  ]);
  const isOwn = (file: string): boolean => named.has(file) || file.startsWith(`${PATHS.folder}/`);
  return {
    own: paths.filter(isOwn),
    others: paths.filter((file) => !isOwn(file)),
    untracked: new Set(status.untracked),
  };
}
