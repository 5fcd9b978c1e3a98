import fs from "node:fs";
import path from "node:path";
import { isInSource } from "../backlog/input.ts";
import { isOpen } from "../backlog/model.ts";
import type { OpenedBacklog } from "../backlog/opening/open.ts";
import { emptyDecisionLog, featureOfLog } from "../context/decisions.ts";
import { renderFeatureContext } from "../context/feature-context.ts";
import type { Repository } from "../git/repository.ts";
import { readStatus, uncommittedPaths } from "../git/status.ts";
import type { EventBus } from "../journal/bus.ts";
import { readBytes, readText, repositoryPath, writeAtomically } from "../os/files.ts";
import { isAnotherFeatures, MANUALS, PATHS, pathsBeside, SEVERAL_FEATURES, safeName } from "../os/layout.ts";
import { writeBeside } from "../os/write-beside.ts";
import { Folder } from "../project/folder.ts";
import { hasOnlyIgnoreEdit, IGNORE_FILES } from "../project/ignores/edits.ts";
import { withoutDependencies } from "../workspace/excludes.ts";

/** Brings ARC's own files up to date for a feature. Gives those to commit, the user's edits to them included. */
export async function prepareOwnFiles(
  repository: Repository,
  bus: EventBus,
  opened: OpenedBacklog,
): Promise<{ files: string[]; title: string }> {
  const paths = pathsBeside(opened.path);
  const inRoot = (file: string): string => path.join(repository.root, file);
  const update = (file: string, content: Buffer): void => {
    if (!readBytes(inRoot(file))?.equals(content)) writeAtomically(inRoot(file), content);
  };
  const archive = (name: string, content: Buffer | string, what: string): void => {
    const file = writeBeside(repository.root, `${paths.archive}/${name}`, content);
    bus.inform(`${what} moved to ${file}.`);
  };
  const { backlog, bytes } = opened.document;
  const { displaces } = opened;
  if (displaces) archive("aes.json", displaces.bytes, `The backlog that was in ${opened.path}`);
  if (displaces?.backlog.stories.some(isOpen) && displaces.backlog.branchName !== backlog.branchName)
    bus.warn(`${displaces.backlog.branchName} is unfinished. ${SEVERAL_FEATURES}`);
  update(opened.path, bytes);

  const decisions = readText(inRoot(paths.decisions));
  const owner = decisions && featureOfLog(decisions);
  const isAnothers = decisions && owner && owner !== backlog.branchName;
  if (isAnothers) archive(archivedLogName(owner), decisions, `The decision log of ${owner}`);
  if (isAnothers || !decisions) update(paths.decisions, Buffer.from(emptyDecisionLog(backlog.branchName)));
  update(paths.featureContext, Buffer.from(renderFeatureContext(backlog, readText(inRoot(paths.featureContext)))));

  // These three are committed even where the user ignores them: a fresh clone needs them.
  const { own } = await uncommitted(repository, opened);
  // A journal that was once committed leaves git here. The next event brings the file back from its spare.
  if (own.includes(PATHS.journal)) fs.rmSync(inRoot(PATHS.journal), { force: true });
  return {
    files: [...new Set([...own, opened.path, paths.decisions, paths.featureContext])],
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
  const named = new Set<string>([opened.path, ...MANUALS, ...(await editedOnlyByInit(repository, paths))]);
  const source = opened.source && repositoryPath(repository.root, opened.source);
  const isOwn = (file: string): boolean =>
    named.has(file) || isInSource(file, source) || file.startsWith(`${PATHS.folder}/`);
  const untracked = new Set(status.untracked);
  // On this branch too, another feature's new backlog would make the two conflict.
  const isLeftAlone = (file: string): boolean => untracked.has(file) && isAnotherFeatures(file, repository.feature);
  return {
    own: paths.filter((file) => isOwn(file) && !isLeftAlone(file)),
    others: paths.filter((file) => !isOwn(file)),
    untracked,
  };
}

/** The formatters' ignore files among `paths` that hold no edit of the user's. */
async function editedOnlyByInit({ git, root }: Repository, paths: readonly string[]): Promise<string[]> {
  const files: string[] = [];
  for (const file of IGNORE_FILES.filter((each) => paths.includes(each))) {
    const committed = (await git.resolve("HEAD")) ? await git.readFile("HEAD", file) : undefined;
    if (hasOnlyIgnoreEdit(new Folder(root), file, committed)) files.push(file);
  }
  return files;
}
