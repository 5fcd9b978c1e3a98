import fs from "node:fs";
import path from "node:path";

/** Where a program is, found as a shell would find it. Runs nothing. */
export function findExecutable(
  name: string,
  cwd: string = process.cwd(),
  searchPath: string = process.env.PATH ?? "",
): string | undefined {
  const folders = /[\\/]/.test(name) ? [cwd] : searchPath.split(path.delimiter).filter(Boolean);
  const endings = process.platform === "win32" ? ["", ...(process.env.PATHEXT ?? ".EXE;.CMD").split(";")] : [""];
  return folders
    .flatMap((folder) => endings.map((ending) => path.resolve(cwd, folder, name + ending)))
    .find(isExecutable);
}

function isExecutable(file: string): boolean {
  try {
    fs.accessSync(file, fs.constants.X_OK);
    return fs.statSync(file).isFile();
  } catch {
    return false;
  }
}
