// Builds the first release from git's history, to measure beside it.
import { execFileSync, spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { ROOT, SCRATCH } from "./project.mjs";

export const FIRST_RELEASE = "a7bc73075965c1c9f0f270279fd4f27c760e01bc";

/** Gives the path of its CLI, or undefined when this clone lacks the commit. Its build installs its own dependencies. */
export function buildFirstRelease() {
  if (spawnSync("git", ["cat-file", "-e", FIRST_RELEASE], { cwd: ROOT }).status !== 0) return undefined;
  const folder = fs.mkdtempSync(path.join(SCRATCH, "first-release-"));
  const archive = path.join(folder, "source.tar");
  execFileSync("git", ["archive", "--output", archive, FIRST_RELEASE], { cwd: ROOT });
  execFileSync("tar", ["-xf", archive], { cwd: folder });
  execFileSync("npm", ["run", "--silent", "--prefix", folder, "build"], { cwd: folder });
  return path.join(folder, "bin/arc.js");
}
