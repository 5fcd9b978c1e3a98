import type { Changes } from "../../git/changes.ts";
import { pathMatcher } from "../../text/globs.ts";
import { defines, reexports } from "./code/definitions.ts";
import type { Finding } from "./finding.ts";

/**
 * The preservation constraints that a change breaks. Only what was there can be lost, so prose, and a constraint
 * with a mistake in it, fail nothing.
 */
export async function guardPreservation(
  changes: Changes,
  constraints: string[],
): Promise<Pick<Finding, "path" | "message">[]> {
  const broken = await Promise.all(
    constraints.map(async (constraint) => {
      const [written = "", ...rest] = constraint.replaceAll("`", "").trim().split("::");
      const path = written.replace(/^\.\/|\/$/g, "");
      const message = await breach(path, rest.join("."), changes);
      return message ? [{ path, message }] : [];
    }),
  );
  return broken.flat();
}

async function breach(path: string, member: string, changes: Changes): Promise<string | undefined> {
  const file = changes.files.find(({ oldPath, status }) => oldPath === path && status !== "added");
  if (!file) return (await isFolderLost(path, changes)) ? `${path} must be preserved, but is gone.` : undefined;
  if (file.status !== "modified") {
    return `${path} must be preserved, but was ${file.status === "deleted" ? "deleted" : `moved to ${file.path}`}.`;
  }
  const symbol = /^[\w$]+(\.[\w$]+)*/.exec(member.trim())?.[0];
  if (!symbol || !(await isSymbolLost(path, symbol.split("."), changes))) return undefined;
  return `${path} must still define ${symbol}, but no longer does.`;
}

async function isFolderLost(path: string, changes: Changes): Promise<boolean> {
  const isInside = pathMatcher([path]);
  const losesFiles = changes.files.some(({ status, oldPath }) => /deleted|renamed/.test(status) && isInside(oldPath));
  return losesFiles && (path.includes("*") || !(await changes.remains(path)));
}

async function isSymbolLost(path: string, symbol: string[], changes: Changes): Promise<boolean> {
  const [before = "", after = ""] = await Promise.all([changes.before(path), changes.after(path)]);
  // A name that stood at the top must stay there: a local variable of that name does not replace it.
  const nested = !defines(path, before, symbol, false);
  if (!defines(path, before, symbol, nested) || defines(path, after, symbol, nested)) return false;
  if (!reexports(path, after, symbol[0] ?? "")) return true;
  for (const other of changes.files.filter((file) => file.path !== path && file.status !== "deleted")) {
    if (defines(other.path, (await changes.after(other.path)) ?? "", symbol, nested)) return false;
  }
  return true;
}
