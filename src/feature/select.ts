import fs from "node:fs";
import path from "node:path";
import { namedFeatures, usualBacklogs } from "../backlog/opening/find.ts";
import { recallFeature } from "../backlog/opening/last-used.ts";
import { openRepository, type Repository } from "../git/repository.ts";
import { listFolder, repositoryPath } from "../os/files.ts";
import { DEFAULT_FEATURE, featureOfPath, featurePaths } from "../os/layout.ts";
import { ArcError, orUndefined } from "../text/errors.ts";
import { readWorktreeNote } from "./beside/note.ts";

/** The flag that every command has. */
export interface FeatureOption {
  feature?: string;
}

/** The repository of the current folder, with the feature that a command is about. */
export async function openFeature({ feature }: FeatureOption, file?: string): Promise<Repository> {
  return selectFeature(await openRepository(), feature, file);
}

/** The feature that is named, else the one whose backlog is given, else the one that ran last. */
export function selectFeature(repository: Repository, name: string | undefined, file?: string): Repository {
  if (name !== undefined && !/^\w[\w.-]*$/.test(name))
    throw new ArcError(
      `--feature takes a name of letters, digits, "-", "_" and ".", such as cart; "${name}" is not one.`,
    );
  const given = file && repositoryPath(repository.root, orUndefined(() => fs.realpathSync(file)) ?? path.resolve(file));
  return { ...repository, feature: name ?? (given ? featureOfPath(given) : usualFeature(repository)) };
}

/** The names of the features that have a backlog in the checkout, or have run in this repository. */
export function knownFeatures({ root, stateDir }: Repository): string[] {
  const ran = listFolder(path.join(stateDir, "features")).map((folder) => path.basename(folder));
  return [...new Set([DEFAULT_FEATURE, ...[...namedFeatures(root), ...ran].sort()])];
}

function usualFeature(repository: Repository): string {
  const { root } = repository;
  const last = recallFeature(repository);
  if (last === DEFAULT_FEATURE) return last;
  const isThere = (feature: string): boolean =>
    fs.existsSync(path.join(root, featurePaths(feature).backlog)) || !!readWorktreeNote({ ...repository, feature });
  if (last && isThere(last)) return last;
  if (usualBacklogs(root).length > 0) return DEFAULT_FEATURE;
  const [only, ...others] = last ? [last] : namedFeatures(root);
  return only && others.length === 0 ? only : DEFAULT_FEATURE;
}
