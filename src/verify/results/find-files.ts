import fs from "node:fs";
import path from "node:path";
import picomatch from "picomatch";

/** The files that match a glob, relative to the root and sorted. Folders named in `skip` are not searched. */
export function findFiles(root: string, glob: string, skip: RegExp = /^(node_modules|\.git)$/): string[] {
  const { base, glob: pattern } = picomatch.scan(glob, { unescape: true });
  if (!pattern) return isFile(path.resolve(root, base)) ? [base] : [];
  const matches = picomatch(pattern, { dot: true });
  const deepest = pattern.includes("**") ? Number.POSITIVE_INFINITY : pattern.split("/").length;
  const search = (folder: string, depth: number): string[] =>
    entriesOf(path.resolve(root, base, folder)).flatMap((entry) => {
      const file = path.posix.join(folder, entry.name);
      if (!entry.isDirectory()) return matches(file) ? [path.posix.join(base, file)] : [];
      return depth < deepest && !skip.test(entry.name) ? search(file, depth + 1) : [];
    });
  return search("", 1).sort();
}

/** Nothing for a folder that is missing or cannot be read. */
export function entriesOf(folder: string): fs.Dirent[] {
  try {
    return fs.readdirSync(folder, { withFileTypes: true });
  } catch {
    return [];
  }
}

export function isFile(file: string): boolean {
  return fs.existsSync(file) && fs.statSync(file).isFile();
}
