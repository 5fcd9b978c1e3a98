import fs from "node:fs";
import path from "node:path";
import { isInSource } from "../backlog/input.ts";
import { asOwnerWorded, type BacklogDocument, type Story } from "../backlog/model.ts";
import { parseBacklog } from "../backlog/parse.ts";
import { existingAdrTitles } from "../context/adrs.ts";
import type { Briefing } from "../context/briefing.ts";
import { type Manual, readManual } from "../context/manual.ts";
import { readText } from "../os/files.ts";
import { type FeaturePaths, MANUALS, PATHS, pathsBeside } from "../os/layout.ts";
import { pathMatcher } from "../text/globs.ts";

/** Whether a path is one of ARC's files, the manual or what the backlog was imported from. */
export function isOwnFile(
  file: string,
  { backlog, backlogPath, manual }: Partial<Pick<Briefing, "backlog" | "backlogPath" | "manual">>,
): boolean {
  const isNamed = [backlogPath, manual?.path, MANUALS[0]].includes(file);
  return isNamed || file.startsWith(`${PATHS.folder}/`) || isInSource(file, backlog?.importedFrom?.file);
}

/** ARC's own files as the feature branch has them, held here so that nothing is read from what an agent left. Only `FeatureBranch` changes them. */
export class Feature {
  readonly backlogPath: string;
  readonly paths: FeaturePaths;
  readonly manual: Manual | undefined;
  readonly adrs: string[];
  document: BacklogDocument;
  decisions: string;
  featureContext: string;

  constructor(root: string, backlogPath: string, document: BacklogDocument) {
    this.backlogPath = backlogPath;
    this.paths = pathsBeside(backlogPath);
    this.document = document;
    this.manual = readManual(root);
    this.adrs = existingAdrTitles(root);
    this.decisions = readText(path.join(root, this.paths.decisions)) ?? "";
    this.featureContext = readText(path.join(root, this.paths.featureContext)) ?? "";
  }

  get name(): string {
    return this.document.backlog.branchName;
  }

  get stories(): Story[] {
    return this.document.backlog.stories;
  }

  hasPassed(id: string): boolean {
    return this.stories.some((story) => story.id === id && story.passes);
  }

  get briefing(): Briefing {
    return {
      manual: this.manual,
      backlog: this.document.backlog,
      backlogPath: this.backlogPath,
      featureContext: this.featureContext,
      decisions: this.decisions,
      adrs: this.adrs,
    };
  }

  /** Whether a path is ARC's and not the agent's. The manual is the agent's to change only in a story that names it. */
  owns(file: string, story?: Story): boolean {
    if (!isOwnFile(file, this.briefing)) return false;
    if (!story || file === this.backlogPath || file.startsWith(`${PATHS.folder}/`)) return true;
    if (pathMatcher(story.allow)(file)) return false;
    // A box that an agent ticks there would pass a story at the next import.
    if (isInSource(file, this.document.backlog.importedFrom?.file)) return true;
    return !JSON.stringify(asOwnerWorded(story)).includes(file);
  }

  /** Takes the files as a commit hook has reformatted them, so that later edits stay minimal. */
  reread(root: string): void {
    this.document = parseBacklog(fs.readFileSync(path.join(root, this.backlogPath)), this.backlogPath);
    this.decisions = readText(path.join(root, this.paths.decisions)) ?? this.decisions;
  }
}
