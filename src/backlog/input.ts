import fs from "node:fs";
import path from "node:path";
import { listFolder } from "../os/files.ts";
import { type DecodedText, decodeText } from "../parse/decode.ts";
import { FolderSource } from "../parse/folder-source.ts";
import { checkSize, readInput } from "../parse/input-limits.ts";
import { Source } from "../parse/source.ts";
import { ArcError, orUndefined } from "../text/errors.ts";
import { openSource } from "./reading.ts";

export const SPRINT_STATUS = "sprint-status.yaml";

const USUAL_SUBFOLDERS = ["tasks", "stories", "implementation-artifacts"];
const PUT_AWAY = /^(\.|node_modules$|archived?$|drafts$)/i;

/** A backlog's file, or its folder of story files. Only a file can be saved back, so only a file has `decoded`. */
export function readSource(file: string, displayPath: string = file): { source: Source; decoded?: DecodedText } {
  if (!isFolder(file)) return openSource(readInput(file, displayPath), displayPath);
  const names = storyFilesIn(file).map((each) => path.relative(file, each));
  if (names.length === 0)
    throw new ArcError(
      `${displayPath} is a folder, and has no Markdown files. Name a backlog's file, or a folder with a file for each story.`,
    );
  checkSize(
    names.reduce((size, name) => size + fs.statSync(path.join(file, name)).size, 0),
    displayPath,
  );
  const files = names.map((name) => {
    const shown = path.join(displayPath, name);
    return { name, source: new Source(shown, decodeText(readInput(path.join(file, name), shown)).text) };
  });
  return { source: new FolderSource(displayPath, files) };
}

/** What a path means as a backlog: `backlog/` is its `tasks/`, since its documents and decisions are no stories. */
export function sourcePath(file: string): string {
  const inner =
    isFolder(file) && !fs.existsSync(path.join(file, SPRINT_STATUS))
      ? USUAL_SUBFOLDERS.map((name) => path.join(file, name)).find(isFolder)
      : undefined;
  return inner ? sourcePath(inner) : file;
}

/** The files that a backlog is read from: itself, or the Markdown in a folder and in its own folders, with BMAD's statuses. */
export function filesOfSource(file: string): string[] {
  return isFolder(file) ? storyFilesIn(file) : [file];
}

/** Whether a path of the repository is the source, or lies in it. */
export function isInSource(file: string, source: string | undefined): boolean {
  return source !== undefined && (file === source || file.startsWith(`${source}/`));
}

export function isFolder(file: string): boolean {
  return orUndefined(() => fs.statSync(file).isDirectory()) === true;
}

function storyFilesIn(folder: string): string[] {
  const visible = (each: string): string[] => listFolder(each).filter((file) => !PUT_AWAY.test(path.basename(file)));
  return visible(folder)
    .flatMap((each) => (isFolder(each) ? visible(each) : each))
    .filter((file) => /\.(md|markdown)$/i.test(file) || file === path.join(folder, SPRINT_STATUS))
    .filter((file) => fs.statSync(file, { throwIfNoEntry: false })?.isFile())
    .sort((a, b) => a.localeCompare(b, "en", { numeric: true }));
}
