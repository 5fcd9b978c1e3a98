import fs from "node:fs";
import path from "node:path";
import { orUndefined } from "../../text/errors.ts";
import { counterpartOf, isInside, type Roots, realPath } from "./paths.ts";

// Enough for `.venv/lib/python3/site-packages/x.pth` and `node_modules/.pnpm/node_modules/@scope/x`.
const DEPTH = 4;
// Enough for `node_modules/@scope/x`.
const SHARED_DEPTH = 2;
const NAMES_PATHS = /\.(pth|egg-link)$|[\\/]__editable__[^\\/]*\.py$|[\\/](\.?bin|Scripts)[\\/][^\\/]+$/;
const LARGEST_SCRIPT = 100_000;

/** Makes the links and launchers in a worktree's `ignored` files lead into it, and not into the checkout. It never writes through a link. */
export function repointInstalled(roots: Roots, ignored: readonly string[]): void {
  const visit = (file: string, kind: fs.Dirent | fs.Stats, depth: number): void => {
    if (kind.isSymbolicLink()) repointLink(roots, file);
    else if (kind.isFile() && NAMES_PATHS.test(file)) repointText(roots, file);
    else if (kind.isDirectory() && depth > 0)
      for (const entry of entriesOf(file)) visit(path.join(file, entry.name), entry, depth - 1);
  };
  for (const file of ignored.map((entry) => path.resolve(roots.worktree, entry)))
    visit(file, fs.lstatSync(file), DEPTH);
}

function repointLink(roots: Roots, link: string): void {
  const target = realPath(link);
  if (!target || !isInside(roots.checkout, target) || isInside(roots.worktree, target)) return;
  const counterpart = counterpartOf(roots, target);
  if (counterpart) {
    fs.unlinkSync(link);
    fs.symlinkSync(counterpart, link, "junction");
  } else if (fs.statSync(target).isDirectory() && linksToCode(roots, target, SHARED_DEPTH)) {
    // The checkout's packages are shared. A folder of links shares them still, and lets the project's own differ.
    fs.unlinkSync(link);
    fs.mkdirSync(link);
    const names = fs.readdirSync(target);
    for (const name of names) fs.symlinkSync(path.join(target, name), path.join(link, name), "junction");
    for (const name of names) repointLink(roots, path.join(link, name));
  }
}

function linksToCode(roots: Roots, folder: string, depth: number): boolean {
  return entriesOf(folder).some((entry) => {
    const file = path.join(folder, entry.name);
    if (entry.isSymbolicLink()) return counterpartOf(roots, file) !== undefined;
    return depth > 1 && entry.isDirectory() && linksToCode(roots, file, depth - 1);
  });
}

function repointText(roots: Roots, file: string): void {
  const { size, mode } = fs.statSync(file);
  const bytes = size <= LARGEST_SCRIPT ? fs.readFileSync(file) : undefined;
  if (!bytes?.includes(roots.checkout) || bytes.includes(0)) return;
  const paths = new RegExp(String.raw`${roots.checkout.replace(/[^\w/]/g, "\\$&")}[^\s"':;]*`, "g");
  const text = bytes.toString().replace(paths, (found) => {
    // Not resolved, since an environment's `python` is a link, and must be started by its own name.
    const counterpart = roots.worktree + found.slice(roots.checkout.length);
    const isOurs = isInside(roots.checkout, found) && !isInside(roots.worktree, found);
    return isOurs && fs.existsSync(counterpart) ? counterpart : found;
  });
  // Removed first, since it may be a hard link to the user's file.
  fs.unlinkSync(file);
  fs.writeFileSync(file, text, { mode });
}

// What cannot be listed, such as a container's data, holds nothing that a check could load.
function entriesOf(folder: string): fs.Dirent[] {
  return orUndefined(() => fs.readdirSync(folder, { withFileTypes: true })) ?? [];
}
