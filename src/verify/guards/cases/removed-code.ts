import { posix } from "node:path";
import type { Changes, FileChange } from "../../../git/changes.ts";
import { defines, reexports } from "../code/definitions.ts";
import { withInlineTestsOf } from "../code/inline-tests.ts";
import { readSource } from "../code/source.ts";
import { wordsOf } from "../code/words.ts";
import { isOwnCode } from "../file-roles.ts";
import { isTestSupport } from "../test-files.ts";

/** What a change takes out of the code that is not tests. */
export interface RemovedCode {
  /** Whether the name was defined there, and has not just moved. */
  hasSymbol(name: string): boolean;
  /** The deleted files, by the name that they were imported by. */
  modules: Map<string, string>;
  /** The words that some file no longer has. */
  words: Set<string>;
}

/** A changed file without its inline tests. */
interface Versions extends FileChange {
  before: string;
  after: string;
}

export async function readRemovedCode(changes: Changes): Promise<RemovedCode> {
  const changed = changes.files.filter(({ oldPath }) => isOwnCode(oldPath) && !isTestSupport(oldPath));
  const files = await Promise.all(changed.map((file) => readVersions(file, changes)));
  const arrived = changed.filter(({ status }) => status === "added").map(({ path }) => moduleOf(path));
  const deleted = changed.filter(({ status, path }) => status === "deleted" && !arrived.includes(moduleOf(path)));
  const known = new Map<string, boolean>();
  return {
    hasSymbol: (name) => {
      const lost = known.get(name) ?? isSymbolRemoved(name, files);
      known.set(name, lost);
      return lost;
    },
    modules: new Map(deleted.map(({ path }) => [moduleOf(path), path])),
    words: new Set(
      files.flatMap(({ status, path, oldPath, before, after }) => {
        const kept = new Set(status === "deleted" ? [] : wordsOf(`${path} ${readSource(path, after).text}`));
        return wordsOf(`${moduleOf(oldPath)} ${readSource(oldPath, before).text}`).filter((word) => !kept.has(word));
      }),
    ),
  };
}

/** The name by which a file is imported, and after which its tests are called. */
export function moduleOf(path: string): string {
  const { dir, name } = posix.parse(path);
  const stem = name.replace(/^test[_-]|[._-](test|spec)$|Tests?$/, "");
  return /^(index|mod|__init__|tests?)$/.test(stem) ? posix.basename(dir) : stem;
}

async function readVersions(file: FileChange, changes: Changes): Promise<Versions> {
  const { status, path, oldPath, addedLines } = file;
  const before = status === "added" ? "" : await changes.before(oldPath);
  const after = status === "added" ? addedLines.join("\n") : status === "deleted" ? "" : await changes.after(path);
  return {
    ...file,
    before: withInlineTestsOf(oldPath, before ?? "", ""),
    after: withInlineTestsOf(path, after ?? "", ""),
  };
}

function isSymbolRemoved(name: string, files: Versions[]): boolean {
  const has = (path: string, content: string, nested: boolean): boolean =>
    content.includes(name) && defines(path, content, [name], nested);
  const isLostFrom = ({ path, oldPath, before, after }: Versions): boolean =>
    has(oldPath, before, false)
      ? !has(path, after, false) && !reexports(path, after, name)
      : has(oldPath, before, true) &&
        !readSource(path, after)
          .code.split(/[^\w$]+/)
          .includes(name);
  const hasMovedTo = ({ path, oldPath, before, after }: Versions): boolean =>
    has(path, after, true) && !has(oldPath, before, true);
  return /^[a-z_$][\w$]*$/i.test(name) && files.some(isLostFrom) && !files.some(hasMovedTo);
}
