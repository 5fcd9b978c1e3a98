import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { Git } from "../../git/git.ts";
import type { Repository } from "../../git/repository.ts";
import { listIgnored, readStatus, type Status, uncommittedPaths } from "../../git/status.ts";
import { orUndefined } from "../../text/errors.ts";
import { isNeverCommitted } from "../excludes.ts";

// A larger file is not copied, and so is never taken back.
const LARGEST_COPY = 10_000_000;
const INSTALLED = /(^|\/)(node_modules|\.?venv|vendor)\/$/;

/** The user's files at one moment. Taking it writes nothing to their repository, and copies only what is uncommitted. */
export class Snapshot implements Disposable {
  readonly #repository: Repository;
  readonly #head: string | undefined;
  readonly #folder = fs.mkdtempSync(path.join(os.tmpdir(), "arc-snapshot-"));
  readonly #stamps = new Map<string, string>();

  constructor(repository: Repository, status: Status) {
    this.#repository = repository;
    this.#head = status.head;
    for (const file of uncommittedFiles(status)) {
      const stats = this.#stat(file);
      this.#stamps.set(file, `${stats?.mtimeMs} ${stats?.size}`);
      if (stats?.isFile() && stats.size <= LARGEST_COPY)
        fs.cpSync(path.join(repository.root, file), path.join(this.#folder, "saved", file));
    }
  }

  /** The files that have been written or removed since, by anyone. */
  async changedFiles(): Promise<string[]> {
    const files = new Set([...this.#stamps.keys(), ...uncommittedFiles(await readStatus(this.#repository.git))]);
    return [...files].filter((file) => {
      const stats = this.#stat(file);
      return !stats?.isDirectory() && this.#stamps.get(file) !== `${stats?.mtimeMs} ${stats?.size}`;
    });
  }

  /** Whether a copy would hold a file as it was, or lack it as the checkout did. */
  isFaithfulTo(file: string): boolean {
    return !(Number(this.#stamps.get(file)?.split(" ")[1]) > LARGEST_COPY);
  }

  /** Makes a repository of the files as they were, with links to the installed packages. Gives its folder. */
  async copy(): Promise<string> {
    const { git, root } = this.#repository;
    const [saved, copy] = [path.join(this.#folder, "saved"), path.join(this.#folder, "copy", path.basename(root))];
    fs.mkdirSync(copy, { recursive: true });
    const scratch = git.with({ env: { GIT_INDEX_FILE: path.join(this.#folder, "index") } });
    await scratch.run("read-tree", this.#head ?? "--empty");
    await scratch.run("checkout-index", "--all", `--prefix=${copy}/`);
    // In order, so that no path is followed through a link that the user has replaced.
    for (const file of [...this.#stamps.keys()].sort())
      fs.rmSync(path.join(copy, file), { force: true, recursive: true });
    if (fs.existsSync(saved)) fs.cpSync(saved, copy, { recursive: true });
    await new Git(copy).run("init");
    await new Git(copy).attempt("add", "--all");
    for (const folder of (await listIgnored(git)).filter((entry) => INSTALLED.test(entry)))
      if (fs.existsSync(path.join(copy, folder, "..")))
        fs.symlinkSync(path.resolve(root, folder), path.resolve(copy, folder));
    return copy;
  }

  [Symbol.dispose](): void {
    fs.rmSync(this.#folder, { recursive: true, force: true });
  }

  #stat(file: string): fs.Stats | undefined {
    return orUndefined(() => fs.lstatSync(path.join(this.#repository.root, file)));
  }
}

function uncommittedFiles(status: Status): string[] {
  return uncommittedPaths({ ...status, submodules: [] }).filter((file) => !isNeverCommitted(file));
}
