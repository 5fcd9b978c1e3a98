import fs from "node:fs";
import path from "node:path";
import { writeAtomically } from "./files.ts";

/** Writes to `file`, or to `name-2.ext` and so on when that is taken. Gives the path that it used, from `root`. */
export function writeBeside(root: string, file: string, content: string | Uint8Array): string {
  const { dir, name, ext } = path.posix.parse(file);
  let free = file;
  for (let number = 2; fs.existsSync(path.resolve(root, free)); number++)
    free = path.posix.join(dir, `${name}-${number}${ext}`);
  writeAtomically(path.resolve(root, free), content);
  return free;
}
