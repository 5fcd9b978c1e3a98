import fs from "node:fs";
import path from "node:path";
import { readText } from "../os/files.ts";
import { oneLine } from "../text/format.ts";

const USUAL_FOLDERS = ["", "doc", "docs", "doc/architecture", "docs/architecture", "architecture"].flatMap((parent) =>
  ["adr", "adrs", "decisions"].map((name) => path.posix.join(parent, name)),
);
const RECORD_NAME = /^(adr[-_]?)?(\d+)(?:[-_ ].*)?\.md$/i;
const MOST_TITLES = 100;

export interface AdrFile {
  name: string;
  /** What stands before the number, such as `ADR-`. */
  prefix: string;
  digits: string;
  text: string;
}

/** The repository's newest architecture decision records, each as `title (path)`. */
export function existingAdrTitles(root: string): string[] {
  // adr-tools notes its folder in `.adr-dir`.
  const chosen = readText(path.join(root, ".adr-dir"))?.trim();
  const folders = new Set(chosen ? [path.posix.join(chosen, "."), ...USUAL_FOLDERS] : USUAL_FOLDERS);
  return [...folders]
    .flatMap((folder) =>
      readAdrs(path.join(root, folder))
        .filter(({ name }) => !/template\.md$/i.test(name))
        .map(({ name, text }) => `${oneLine(titleOf(text) ?? name, 120)} (${folder}/${name})`),
    )
    .slice(-MOST_TITLES);
}

/** The numbered records of a folder, in order. */
export function readAdrs(folder: string): AdrFile[] {
  if (!fs.existsSync(folder) || !fs.statSync(folder).isDirectory()) return [];
  return fs
    .readdirSync(folder, { withFileTypes: true })
    .flatMap((entry) => {
      const [name, prefix = "", digits = ""] = RECORD_NAME.exec(entry.name) ?? [];
      return name && entry.isFile() ? [{ name, prefix, digits, text: readText(path.join(folder, name)) ?? "" }] : [];
    })
    .sort((a, b) => Number(a.digits) - Number(b.digits));
}

function titleOf(text: string): string | undefined {
  const frontMatter = /^\uFEFF?---\r?\n[\s\S]*?\n---/.exec(text)?.[0] ?? "";
  return /^\uFEFF?#{1,2} +(.+)/m.exec(text.slice(frontMatter.length))?.[1] ?? /^title: *(.+)/m.exec(frontMatter)?.[1];
}
