import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";

/** ARC's files in a user's repository, relative to its root. */
export const PATHS = {
  folder: ".arc",
  backlog: ".arc/aes.json",
  config: ".arc/config.yaml",
  featureContext: ".arc/FEATURE_CONTEXT.md",
  decisions: ".arc/DECISIONS.md",
  knownFailures: ".arc/known-failures.json",
  journal: ".arc/progress.jsonl",
  logs: ".arc/logs",
  prompts: ".arc/prompts",
  archive: ".arc/archive",
} as const;

/** Where the operating manual may be, best first. */
export const MANUALS = ["COPILOT.md", "AGENTS.md", "CLAUDE.md", ".github/copilot-instructions.md"] as const;

/** A file that ships with ARC, such as `prompts/story.md`. */
export function packagedFile(relative: string): string {
  let folder = path.dirname(fileURLToPath(import.meta.url));
  while (!existsSync(path.join(folder, "package.json")) && folder !== path.dirname(folder)) {
    folder = path.dirname(folder);
  }
  return path.join(folder, relative);
}

/** Any text as one safe part of a path or a ref. Text that had to change gets a hash, so that no two collide. */
export function safeName(text: string): string {
  const plain = text
    .replace(/[^\w-]+/g, "-")
    .replace(/^-+|-+$/g, "")
    .slice(0, 60);
  return plain === text ? plain : `${plain || "x"}-${createHash("sha1").update(text).digest("hex").slice(0, 6)}`;
}

/** The folder of a feature's logs, or of one story's. */
export function logFolder(feature: string, storyId?: string): string {
  return [PATHS.logs, safeName(feature), ...(storyId === undefined ? [] : [safeName(storyId)])].join("/");
}

let logsNamed = 0;

/** A new log's path, without an ending. Names sort by time. */
export function newLogName(feature: string, storyId: string | undefined, label: string): string {
  const time = new Date().toISOString().replace(/[-:]|\..*/g, "");
  return `${logFolder(feature, storyId)}/${time}-${process.pid}-${String(++logsNamed).padStart(4, "0")}-${label.replace(/\W+/g, "-").slice(0, 40)}`;
}
