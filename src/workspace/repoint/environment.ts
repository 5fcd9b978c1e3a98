import path from "node:path";
import { packagedFile } from "../../os/layout.ts";
import { counterpartOf, type Roots } from "./paths.ts";

// These say where the user, a login or git's data is, and not where the project's code is.
const NOT_THE_PROJECT = /^(GIT|XDG|ARC)_|^(PWD|OLDPWD|TMPDIR|_)$|HOME$|CONFIG_DIR$/;

/** The variables that a worktree's programs need changed or added, so that they do not use the checkout's code. */
export function repointedEnvironment(roots: Roots): Record<string, string> {
  const repointed = (entry: string): string => (path.isAbsolute(entry) && counterpartOf(roots, entry)) || entry;
  const env: Record<string, string> = { ARC_CHECKOUT: roots.checkout, ARC_WORKTREE: roots.worktree };
  for (const [name, value = ""] of Object.entries(process.env)) {
    if (NOT_THE_PROJECT.test(name)) continue;
    const changed = value.split(path.delimiter).map(repointed).join(path.delimiter);
    if (changed !== value) env[name] = changed;
  }
  // The `sitecustomize` there corrects editable installs.
  const python = [packagedFile(path.join("reporters", "python")), env.PYTHONPATH ?? process.env.PYTHONPATH];
  return { ...env, PYTHONPATH: python.filter(Boolean).join(path.delimiter) };
}
