import fs from "node:fs";
import path from "node:path";
import type { Repository } from "../../git/repository.ts";
import { readBytes, repositoryPath } from "../../os/files.ts";
import { DEFAULT_FEATURE, featureOfPath, featurePaths, PATHS } from "../../os/layout.ts";
import type { Source } from "../../parse/source.ts";
import { ArcError } from "../../text/errors.ts";
import { shellWord } from "../../text/format.ts";
import { readInPlace } from "../aes.ts";
import { readSource, sourcePath } from "../input.ts";
import type { BacklogDocument } from "../model.ts";
import { parseBacklog, toDocument } from "../parse.ts";
import { isSample } from "../sample.ts";
import { archivedBacklogs } from "./archive.ts";
import { findBacklog, usualBacklogs } from "./find.ts";
import { type LastUsed, recallBacklog } from "./last-used.ts";
import { revertedStories } from "./reverted.ts";

export interface OpenedBacklog extends LastUsed {
  document: BacklogDocument;
  /** A backlog that is now at `path`, and would be lost: another feature's, or one that was written by hand. */
  displaces?: BacklogDocument;
  /** What an import that has just been made read, and what it left out. */
  account?: string[];
}

type FeaturePlace = Pick<Repository, "root" | "feature">;

/** The backlog that was given, else the one that the last run used, else the one in a usual place. Writes nothing. */
export async function openBacklog(
  repository: Repository,
  given?: string,
  options: { tag?: string } = {},
): Promise<OpenedBacklog> {
  const { root, feature } = repository;
  const last = recallBacklog(repository);
  if (given === undefined) await refuseOtherBranch(repository, last);
  const file = realPath(given === undefined ? defaultFile(repository, last) : sourcePath(path.resolve(given)));
  const relative = repositoryPath(root, file);
  const isInside = !relative.startsWith("../") && !path.isAbsolute(relative);
  const shown = isInside ? relative : file;
  if (!repositoryPath(file, root).startsWith(".."))
    throw new ArcError(
      `${given} holds the whole repository. Name a backlog's file, or a folder with a file for each story.`,
    );
  const { source, decoded } = readSource(file, fs.existsSync(file) ? shown : (given ?? shown));
  const data = isInside && featureOfPath(relative) === feature ? readInPlace(source) : undefined;
  if (data && options.tag !== undefined) throw new ArcError(`${shown} has no tags; leave out --tag.`);
  if (data && decoded) return { path: relative, document: toDocument(source, decoded, data) };
  if (relative === featurePaths(feature).backlog) {
    throw new ArcError(
      `${shown} has no list of stories named "userStories". If it is another tool's backlog, move it out of ${PATHS.folder}/ and name it: \`arc run FILE\`.`,
    );
  }
  const tag = options.tag ?? (given === undefined ? last?.tag : undefined);
  return { ...(await openImported(repository, source, originOf(root, file), tag)), source: file, tag };
}

/** The absolute path of the backlog that a command means when it names none. */
export function defaultFile(place: FeaturePlace, last: LastUsed | undefined): string {
  const { root, feature } = place;
  if (last?.source && fs.existsSync(last.source) && !isReplaced(place, last.source, last.replaced)) return last.source;
  if (last && fs.existsSync(path.join(root, last.path))) return path.join(root, last.path);
  if (feature === DEFAULT_FEATURE) return path.join(root, findBacklog(root));
  const { backlog } = featurePaths(feature);
  if (fs.existsSync(path.join(root, backlog))) return path.join(root, backlog);
  throw new ArcError(
    `There is no feature ${feature}: ${backlog} does not exist. \`arc list\` shows the features.\n` +
      `To start it, add --feature ${feature} to \`arc init\`, \`arc plan SPEC\` or \`arc import FILE\`.`,
  );
}

/** A backlog that ARC was the first to commit is gone from the working tree when the user switches back. */
async function refuseOtherBranch({ root, git, feature }: Repository, last: LastUsed | undefined): Promise<void> {
  const isDefault = feature === DEFAULT_FEATURE;
  const saved = isDefault ? last?.path : featurePaths(feature).backlog;
  if (saved === undefined || [path.join(root, saved), last?.source].some((file) => file && fs.existsSync(file))) return;
  if (isDefault && usualBacklogs(root).length > 0) return;
  const branch = await git.run("log", "-1", "--ignore-missing", "--format=%S", "--branches", "^HEAD", "--", saved);
  if (!branch) return;
  throw new ArcError(
    `No backlog was found on this branch. ${saved} is on ${branch}: \`git switch ${shellWord(branch)}\`.\n` +
      "For a new feature, name its file, or write a starter backlog with `arc init`.",
  );
}

/** Something else has since been put where the import was saved, such as a new plan. */
function isReplaced(place: FeaturePlace, source: string, older: string | undefined): boolean {
  const saved = readSaved(place)?.backlog;
  return saved !== undefined && saved.branchName !== older && saved.importedFrom?.file !== originOf(place.root, source);
}

async function openImported(place: Repository, source: Source, origin: string, tag?: string): Promise<OpenedBacklog> {
  const [{ importOver }, { aesBytes }] = await Promise.all([
    import("../formats/import.ts"),
    import("../formats/write.ts"),
  ]);
  const paths = featurePaths(place.feature);
  const saved = readSaved(place);
  const { backlog, warnings, account } = await importOver(
    {
      current: saved?.backlog,
      archived: () => archivedBacklogs(path.join(place.root, paths.archive)),
      reverted: (feature) => revertedStories(place.git, feature),
    },
    source,
    origin,
    tag,
  );
  if (saved && backlog === saved.backlog) return { path: paths.backlog, document: saved };
  const document = parseBacklog(aesBytes(backlog), paths.backlog, warnings);
  const isOwn = saved?.backlog.importedFrom !== undefined && saved.backlog.branchName === backlog.branchName;
  return {
    path: paths.backlog,
    document,
    account,
    displaces: isOwn || (saved && isSample(saved.bytes)) ? undefined : saved,
  };
}

function readSaved({ root, feature }: FeaturePlace): BacklogDocument | undefined {
  const file = featurePaths(feature).backlog;
  const bytes = readBytes(path.join(root, file));
  try {
    return bytes && parseBacklog(bytes, file);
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
