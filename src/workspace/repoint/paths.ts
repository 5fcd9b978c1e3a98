import fs from "node:fs";
import path from "node:path";

/** The real folders of the user's checkout, and of one of ARC's worktrees of it. */
export interface Roots {
  checkout: string;
  worktree: string;
}

export function isInside(folder: string, file: string): boolean {
  return `${file}${path.sep}`.startsWith(`${folder}${path.sep}`);
}

/** What the worktree has in place of something in the checkout. Undefined when that is elsewhere, or the worktree has none of its own. */
export function counterpartOf({ checkout, worktree }: Roots, file: string): string | undefined {
  const real = realPath(file);
  if (!real || !isInside(checkout, real) || isInside(worktree, real)) return undefined;
  const counterpart = path.join(worktree, path.relative(checkout, real));
  return isInside(worktree, realPath(counterpart) ?? "") ? counterpart : undefined;
}

/** Undefined for what is not there. */
export function realPath(file: string): string | undefined {
  return fs.existsSync(file) ? fs.realpathSync(file) : undefined;
}
