import fs from "node:fs";
import path from "node:path";
import type { Repository } from "../git/repository.ts";
import { readBytes, repositoryPath } from "../os/files.ts";
import { PATHS } from "../os/layout.ts";
import { readInput } from "../parse/input-limits.ts";
import type { Source } from "../parse/source.ts";
import { ArcError } from "../text/errors.ts";
import { shellWord } from "../text/format.ts";
import { readInPlace } from "./aes.ts";
import { archivedBacklogs } from "./archive.ts";
import { findBacklog, usualBacklogs } from "./find.ts";
import { type LastUsed, recallBacklog } from "./last-used.ts";
import type { BacklogDocument } from "./model.ts";
import { parseBacklog, toDocument } from "./parse.ts";
import { openSource } from "./reading.ts";

export interface OpenedBacklog extends LastUsed {
  document: BacklogDocument;
  /** A backlog that is now at `path`, and would be lost: another feature's, or one that was written by hand. */
  displaces?: Buffer;
}

/** The backlog that was given, else the one that the last run used, else the one in a usual place. Writes nothing. */
export async function openBacklog(
  repository: Repository,
  given?: string,
  options: { tag?: string } = {},
): Promise<OpenedBacklog> {
  const { root } = repository;
  const last = recallBacklog(repository);
  if (given === undefined && last) await refuseOtherBranch(repository, last);
  const file = realPath(given === undefined ? defaultFile(root, last) : path.resolve(given));
  const relative = repositoryPath(root, file);
  const isInside = !relative.startsWith("../") && !path.isAbsolute(relative);
  const shown = isInside ? relative : file;
  const { source, decoded } = openSource(readInput(file, given ?? shown), shown);
  const data = isInside ? readInPlace(source) : undefined;
  if (data && options.tag !== undefined) throw new ArcError(`${shown} has no tags; leave out --tag.`);
  if (data) return { path: relative, document: toDocument(source, decoded, data) };
  if (relative === PATHS.backlog) {
    throw new ArcError(
      `${shown} has no list of stories named "userStories". If it is another tool's backlog, move it out of ${PATHS.folder}/ and name it: \`arc run FILE\`.`,
    );
  }
  const tag = options.tag ?? (given === undefined ? last?.tag : undefined);
  return { ...(await openImported(root, source, originOf(root, file), tag)), source: file, tag };
}

/** The absolute path of the backlog that a command means when it names none. */
export function defaultFile(root: string, last: LastUsed | undefined): string {
  const saved = last && path.join(root, last.path);
  if (last?.source && fs.existsSync(last.source) && !isReplaced(root, last.source)) return last.source;
  return saved && fs.existsSync(saved) ? saved : path.join(root, findBacklog(root));
}

/** A backlog that ARC was the first to commit is gone from the working tree when the user switches back. */
async function refuseOtherBranch({ root, git }: Repository, last: LastUsed): Promise<void> {
  const known = [path.join(root, last.path), last.source];
  if (known.some((file) => file && fs.existsSync(file)) || usualBacklogs(root).length > 0) return;
  const branch = await git.run("log", "-1", "--ignore-missing", "--format=%S", "--branches", "^HEAD", "--", last.path);
  if (!branch) return;
  throw new ArcError(
    `No backlog was found on this branch. ${last.path} is on ${branch}: \`git switch ${shellWord(branch)}\`.\n` +
      "For a new feature, name its file, or write a starter backlog with `arc init`.",
  );
}

/** Something else has since been put where the import was saved, such as a new plan. */
function isReplaced(root: string, source: string): boolean {
  const saved = readSaved(root);
  return saved !== undefined && saved.backlog.importedFrom?.file !== originOf(root, source);
}

async function openImported(root: string, source: Source, origin: string, tag?: string): Promise<OpenedBacklog> {
  const [{ importOver }, { aesBytes }] = await Promise.all([
    import("./formats/import.ts"),
    import("./formats/write.ts"),
  ]);
  const saved = readSaved(root);
  const { backlog, warnings } = await importOver(
    { current: saved?.backlog, archived: () => archivedBacklogs(root) },
    source,
    origin,
    tag,
  );
  if (saved && backlog === saved.backlog) return { path: PATHS.backlog, document: saved };
  const document = parseBacklog(aesBytes(backlog), PATHS.backlog, warnings);
  const isOwn = saved?.backlog.importedFrom !== undefined && saved.backlog.branchName === backlog.branchName;
  return { path: PATHS.backlog, document, displaces: isOwn ? undefined : saved?.bytes };
}

function readSaved(root: string): BacklogDocument | undefined {
  const bytes = readBytes(path.join(root, PATHS.backlog));
  try {
    return bytes && parseBacklog(bytes, PATHS.backlog);
  } catch (error) {
    if (!(error instanceof ArcError)) throw error;
    throw new ArcError(`${error.message}\nThat file records what has passed. To import afresh, delete it.`);
  }
}

// It is committed, so it holds no path of this machine.
function originOf(root: string, file: string): string {
  const relative = repositoryPath(root, file);
  return relative.startsWith("../") || path.isAbsolute(relative) ? `…/${path.basename(file)}` : relative;
}

function realPath(file: string): string {
  return fs.existsSync(file) ? fs.realpathSync(file) : file;
}
