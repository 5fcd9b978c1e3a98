import fs from "node:fs";
import path from "node:path";
import type { Repository } from "../git/repository.ts";
import { readText } from "../os/files.ts";
import { PATHS } from "../os/layout.ts";
import { orUndefined } from "../text/errors.ts";

const HEADING = "# ARC's journal and logs, and dependency folders";
const ALWAYS = [
  `/${PATHS.journal}`,
  `/${PATHS.logs}/`,
  "*.arc-tmp",
  "nohup.out",
  "node_modules",
  ".venv",
  "/target/",
  "__pycache__/",
];
const NEVER_COMMITTED =
  /^\.arc\/(progress\.jsonl$|logs\/)|\.arc-tmp$|(^|\/)nohup\.out$|(^|\/)(node_modules|\.venv|__pycache__)(\/|$)|^target\//;
const TARGET_OWNERS = ["Cargo.toml", "pom.xml", "build.sbt"];

/** Has git ignore what is never committed, without touching the user's `.gitignore`. */
export function writeExcludes({ commonDir }: Repository, more: readonly string[] = []): void {
  const file = path.join(commonDir, "info", "exclude");
  const text = readText(file) ?? "";
  const present = new Set(text.split(/\r?\n/));
  const missing = [...new Set([HEADING, ...ALWAYS, ...more])].filter((line) => !present.has(line));
  if (missing.length === 0) return;
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.appendFileSync(file, `${text === "" || text.endsWith("\n") ? "" : "\n"}${missing.join("\n")}\n`);
}

export function isNeverCommitted(file: string): boolean {
  return NEVER_COMMITTED.test(file);
}

/** Leaves out untracked files that are never committed, whatever the ignore files say by now. */
export function withoutDependencies(repository: Repository, untracked: readonly string[]): string[] {
  const targets = new Set<string>();
  const kept = untracked.filter((file) => {
    const target = buildFolderOf(repository.root, file);
    if (target) targets.add(`/${target.replace(/[\\*?[]/g, "\\$&")}`);
    return !target && !NEVER_COMMITTED.test(file);
  });
  if (kept.length < untracked.length) writeExcludes(repository, [...targets]);
  return kept.filter((file) => !isWorktree(repository.root, file));
}

// The user's or a subagent's. Git lists it as a folder, like any repository inside this one.
function isWorktree(root: string, file: string): boolean {
  return (
    file.endsWith("/") && /[\\/]worktrees[\\/]/.test(orUndefined(() => readText(path.join(root, file, ".git"))) ?? "")
  );
}

// Below the root, `target` is a build folder only beside a manifest: `src/target/` is source.
function buildFolderOf(root: string, file: string): string | undefined {
  const parent = /^(.+?\/)target\//.exec(file)?.[1];
  return parent && TARGET_OWNERS.some((owner) => fs.existsSync(path.join(root, parent, owner)))
    ? `${parent}target/`
    : undefined;
}
