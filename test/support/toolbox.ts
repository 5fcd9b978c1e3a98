import fs from "node:fs";
import path from "node:path";
import { findExecutable } from "../../src/os/executable.ts";

const TOOLS = `git sh bash env cat cp mv rm ln ls mkdir rmdir touch chmod grep sed awk tr cut sort uniq head tail wc find xargs
  sleep date seq test true false echo printf basename dirname uname mktemp readlink kill ps lsof tar gzip ssh-keygen make npm npx`;

/** A folder for PATH with the everyday tools and nothing else, so that no test can find an installed agent. */
export function createToolbox(folder: string, more: string[] = []): string {
  fs.mkdirSync(folder, { recursive: true });
  fs.symlinkSync(process.execPath, path.join(folder, "node"));
  for (const tool of [...TOOLS.split(/\s+/), ...more]) {
    const found = findExecutable(tool);
    if (found) fs.symlinkSync(found, path.join(folder, tool));
  }
  return folder;
}
