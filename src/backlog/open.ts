import fs from "node:fs";
import path from "node:path";
import * as z from "zod";
import { ArcError } from "../system/errors.ts";
import { readText, repositoryPath, writeAtomically } from "../system/files.ts";
import { readInput } from "../system/input-limits.ts";
import type { Repository } from "../system/repository.ts";
import { findBacklog } from "./find.ts";
import type { BacklogDocument } from "./model.ts";
import { parseBacklog } from "./parse.ts";

export interface OpenedBacklog {
  /** Where it is saved, relative to the root. */
  path: string;
  document: BacklogDocument;
  /** The absolute path of the file that was imported. */
  source?: string;
  tag?: string;
  /** Another feature's backlog that is now at `path`. */
  displaces?: Buffer;
}

export async function openBacklog(
  repository: Repository,
  given?: string,
  _options: { tag?: string } = {},
): Promise<OpenedBacklog> {
  const { root } = repository;
  const remembered = readText(path.join(repository.stateDir, "backlog.json"));
  const last = remembered && z.object({ path: z.string() }).parse(JSON.parse(remembered)).path;
  const file = given
    ? path.resolve(given)
    : path.join(root, last && fs.existsSync(path.join(root, last)) ? last : findBacklog(root));
  const relative = repositoryPath(root, file);
  if (relative.startsWith("../")) throw new ArcError(`${file} is outside the repository. Move it in.`);
  return { path: relative, document: parseBacklog(readInput(file, relative), relative) };
}

/** Notes the backlog as the one that the last run used. */
export function rememberBacklog(
  { stateDir }: Repository,
  { path: saved, source, tag }: Pick<OpenedBacklog, "path" | "source" | "tag">,
): void {
  writeAtomically(path.join(stateDir, "backlog.json"), JSON.stringify({ path: saved, source, tag }));
}
