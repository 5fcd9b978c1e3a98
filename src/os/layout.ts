import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";

/** ARC's files in a user's repository, relative to its root. */
export const PATHS = {
  folder: ".arc",
  backlog: ".arc/aes.json",
  config: ".arc/config.yaml",
  features: ".arc/features",
  journal: ".arc/progress.jsonl",
  logs: ".arc/logs",
  prompts: ".arc/prompts",
} as const;

/** The name of the one feature whose backlog is not under `.arc/features/`. */
export const DEFAULT_FEATURE = "default";

export const SEVERAL_FEATURES = "To keep both, give the new one a place of its own with --feature NAME.";

/** A feature's committed files. No two features share one, so their branches merge. */
export type FeaturePaths = Record<
  "folder" | "backlog" | "featureContext" | "decisions" | "knownFailures" | "archive",
  string
>;

export function featurePaths(name: string): FeaturePaths {
  const folder = name === DEFAULT_FEATURE ? PATHS.folder : `${PATHS.features}/${name}`;
  return {
    folder,
    backlog: `${folder}/aes.json`,
    featureContext: `${folder}/FEATURE_CONTEXT.md`,
    decisions: `${folder}/DECISIONS.md`,
    knownFailures: `${folder}/known-failures.json`,
    archive: `${folder}/archive`,
  };
}

/** What a suggested command needs, to be about this feature whichever ran last. */
export function featureFlag(name: string): string {
  return name === DEFAULT_FEATURE ? "" : ` --feature ${name}`;
}

/** The name of the feature whose folder holds a file. */
export function featureOfPath(file: string): string {
  return /^\.arc\/features\/([^/]+)\//.exec(file)?.[1] ?? DEFAULT_FEATURE;
}

/** The files of the feature that has this backlog. */
export function pathsBeside(backlogPath: string): FeaturePaths {
  return featurePaths(featureOfPath(backlogPath));
}

/** Whether a file is one that `FeaturePaths` gives to a feature with another name. */
export function isAnotherFeatures(file: string, name: string): boolean {
  const owner = featureOfPath(file);
  const { folder, archive, ...files } = featurePaths(owner);
  return (
    owner !== name && (folder !== PATHS.folder || file.startsWith(`${archive}/`) || Object.values(files).includes(file))
  );
}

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
  return `${logFolder(feature, storyId)}/${logStamp()}-${String(++logsNamed).padStart(4, "0")}-${label.replace(/\W+/g, "-").slice(0, 40)}`;
}

/** A new path for the output of a detached run. `name` is the one that `--feature` takes. */
export function newRunLog(name: string): string {
  return `${PATHS.logs}/${logStamp()}-run-${name}.log`;
}

function logStamp(): string {
  return `${new Date().toISOString().replace(/[-:]|\..*/g, "")}-${process.pid}`;
}
