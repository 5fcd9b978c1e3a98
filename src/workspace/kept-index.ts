import fs from "node:fs";
import path from "node:path";
import type { Repository } from "../git/repository.ts";

/** A copy of git's index, so that whatever others stage, unstage or hide with `assume-unchanged` can be undone. */
export class KeptIndex {
  readonly #index: string;
  readonly #copy: string;
  #stamp = "";

  constructor({ gitDir, stateDir }: Repository, name: string) {
    this.#index = path.join(gitDir, "index");
    this.#copy = path.join(stateDir, name);
    fs.mkdirSync(stateDir, { recursive: true });
  }

  /** The tree of a copy that a killed run left, if it can be read. */
  static treeOf({ git, stateDir }: Repository, name: string): Promise<string | undefined> {
    const copy = path.join(stateDir, name);
    return fs.existsSync(copy)
      ? git
          .with({ env: { GIT_INDEX_FILE: copy } })
          .run("write-tree")
          .catch(() => undefined)
      : Promise.resolve(undefined);
  }

  keep(): void {
    duplicate(this.#index, this.#copy);
    this.#stamp = this.#currentStamp();
  }

  get isChanged(): boolean {
    return this.#currentStamp() !== this.#stamp;
  }

  putBack(): void {
    if (!this.isChanged) return;
    duplicate(this.#copy, `${this.#index}.arc-tmp`);
    if (fs.existsSync(this.#copy)) fs.renameSync(`${this.#index}.arc-tmp`, this.#index);
    else fs.rmSync(this.#index, { force: true });
    this.#stamp = this.#currentStamp();
  }

  #currentStamp(): string {
    const stats = fs.statSync(this.#index, { throwIfNoEntry: false });
    return `${stats?.ino} ${stats?.mtimeMs}`;
  }
}

// The time must stay, since git compares it with the files' to spot edits made in the same instant.
// A link is enough, because git replaces the index and never writes into it.
function duplicate(from: string, to: string): void {
  fs.rmSync(to, { force: true });
  if (!fs.existsSync(from)) return;
  try {
    fs.linkSync(from, to);
  } catch {
    fs.cpSync(from, to, { preserveTimestamps: true });
  }
}
