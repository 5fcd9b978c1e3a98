import { isUtf8 } from "node:buffer";
import fs from "node:fs";
import path from "node:path";
import { readBytes } from "../../os/files.ts";
import { MANUALS, PATHS } from "../../os/layout.ts";
import { orUndefined } from "../../text/errors.ts";
import type { Folder } from "../folder.ts";
import { IGNORE_LISTS, type IgnoreList, signsIn } from "./tools.ts";

/** What has one of the project's formatters leave ARC's files out. */
export interface IgnoreEdit {
  tool: string;
  file: string;
  paths: string[];
  /** The file with them. Undefined when only a person can add them. */
  content: Buffer | undefined;
}

/** The files that `arc init` may edit. */
export const IGNORE_FILES = IGNORE_LISTS.flatMap(({ files }) => files);

/** The user's files that a run commits with ARC's own. */
export const SETUP_FILES: readonly string[] = [...MANUALS, ...IGNORE_FILES];

const FOLDER = `${PATHS.folder}/`;
const OWN_PATHS = [FOLDER, MANUALS[0]];

/** The edits that the project still needs. ARC writes its files in its own style, and no agent may mend them. */
export function neededIgnoreEdits(project: Folder): IgnoreEdit[] {
  const signs = signsIn(project);
  const wanted = OWN_PATHS.filter((each) => each === FOLDER || project.has(each));
  const isUsed = ({ files, sign, isSettings }: IgnoreList): boolean =>
    project.has(...files) ||
    (sign.test(signs) && !(isSettings && project.files(2).some((file) => files.includes(path.basename(file)))));
  return IGNORE_LISTS.filter(isUsed).flatMap(({ tool, files }) => {
    const file = files.find((name) => project.has(name)) ?? files[0] ?? "";
    const bytes = orUndefined(() => readBytes(path.join(project.path, file)));
    const paths = wanted.filter((each) => !isListed(bytes, each));
    // A link often leads to .gitignore, and git must not ignore these files.
    const entry = fs.lstatSync(path.join(project.path, file), { throwIfNoEntry: false });
    const content = !entry || (entry.isFile() && bytes) ? withIgnored(project, file, bytes, paths) : undefined;
    return paths.length > 0 ? { tool, file, paths, content } : [];
  });
}

/** Those of ARC's paths that an ignore file names. */
export function ownPathsIn(content: Buffer | string | undefined): string[] {
  return OWN_PATHS.filter((each) => isListed(content, each));
}

/** A version of an ignore file, with these of ARC's paths added, and saved as it was. */
export function withIgnored(
  project: Folder,
  file: string,
  bytes: Buffer | undefined,
  paths: string[],
): Buffer | undefined {
  const missing = paths.filter((each) => !isListed(bytes, each));
  if (missing.length === 0) return bytes;
  if (bytes && (!isUtf8(bytes) || bytes.includes(0))) return undefined;
  const text = bytes?.toString() ?? "";
  const list = IGNORE_LISTS.find(({ files }) => files.includes(file));
  const edited = list?.add(plain(text), missing, project, file);
  if (edited === undefined) return undefined;
  const mark = text.startsWith("\uFEFF") ? "\uFEFF" : "";
  return Buffer.from(mark + (text.includes("\r\n") ? edited.replaceAll("\n", "\r\n") : edited));
}

/** Whether a file differs from its `committed` version by what `arc init` adds, and by nothing else. */
export function hasOnlyIgnoreEdit(project: Folder, file: string, committed: Buffer | undefined): boolean {
  const text = project.read(file);
  const edited = withIgnored(project, file, committed, ownPathsIn(text));
  return edited !== undefined && edited !== committed && plain(edited.toString()) === text;
}

function isListed(content: Buffer | string | undefined, own: string): boolean {
  const name = own.replace(/\/$/, "").replaceAll(".", "\\.");
  const entry = `(\\*\\*/|\\.?/)?${name}(/(\\*\\*?)?)?`;
  return new RegExp(`^(?!\\s*(#|//))( *(- )?${entry} *$|.*["']!*${entry}["'])`, "m").test(plain(String(content ?? "")));
}

function plain(text: string): string {
  return text.replace(/^\uFEFF|\r(?=\n)/g, "");
}
