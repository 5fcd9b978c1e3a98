import fs from "node:fs";
import path from "node:path";
import { isDeepStrictEqual } from "node:util";
import { checkoutHolder } from "../../git/lock.ts";
import type { Repository } from "../../git/repository.ts";
import { readStatus } from "../../git/status.ts";
import type { EventScope } from "../../journal/events.ts";
import { writeAtomically } from "../../os/files.ts";
import { orUndefined } from "../../text/errors.ts";
import { shortList } from "../../text/format.ts";
import { Snapshot } from "../../workspace/user/snapshot.ts";
import { type Check, type CheckResult, type CheckSite, runCheck } from "./check.ts";
import { Checker } from "./checker.ts";
import { forgetPasses } from "./pass-store.ts";

const SPARE_MS = 5000;

/**
 * Runs checks in the user's own checkout, where they may be at work, so it never touches the index or HEAD.
 * When files change during a check, it runs that check again in a copy. Only what changes there too is taken back.
 */
export class CheckoutChecker extends Checker implements Disposable {
  readonly #takenBack = new Set<string>();
  /** These changed meanwhile, and may be the user's work. */
  readonly #leftAlone = new Set<string>();
  readonly #repository: Repository;
  readonly #site: Omit<CheckSite, "cwd">;
  /** As in a run, a later check may need these, so they stay until the end. */
  readonly #created = new Set<string>();

  constructor(repository: Repository, site: Omit<CheckSite, "cwd">) {
    super({ ...site, cwd: repository.root });
    this.#repository = repository;
    this.#site = site;
  }

  override async run(check: Check, scope?: EventScope): Promise<CheckResult> {
    const result = await super.run(check, scope);
    if (!result.passed) forgetPasses(this.#repository);
    return result;
  }

  override async runOnce(check: Check, scope: EventScope): Promise<CheckResult> {
    using before = new Snapshot(this.#repository, await readStatus(this.#repository.git));
    const startedAt = Date.now();
    const result = await super.runOnce(check, scope);
    const changed = await before.changedFiles();
    for (const file of changed) if (!this.#created.has(file)) this.#leftAlone.add(file);
    // A run at work here takes back what it must, and may be using the same files.
    if (changed.length > 0 && !checkoutHolder(this.#repository))
      await this.#takeBack(check, before, changed, Date.now() - startedAt);
    return result;
  }

  [Symbol.dispose](): void {
    for (const file of this.#created) removeWithEmptyFolders(this.#repository.root, file);
  }

  async #takeBack(check: Check, before: Snapshot, changed: readonly string[], tookMs: number): Promise<void> {
    const copy = await before.copy();
    const read = (root: string, file: string): Buffer | undefined =>
      orUndefined(() => fs.readFileSync(path.join(root, file)));
    const originals = changed
      .filter((file) => before.isFaithfulTo(file))
      .map((file) => ({ file, original: read(copy, file) }));
    // In the copy it may wait for something that is not there.
    const config = { ...this.#site.config, timeouts: { ...this.#site.config.timeouts, gate: 2 * tookMs + SPARE_MS } };
    await runCheck(check, { ...this.#site, config, cwd: copy, logRoot: undefined }, {});
    for (const { file, original } of originals) {
      const [here, there] = [read(this.#repository.root, file), read(copy, file)];
      if (isDeepStrictEqual(here, original)) this.#leftAlone.delete(file);
      // A new file may hold the time. An old one must match, or the user has edited it too.
      if (isDeepStrictEqual(there, original) || (original && !isDeepStrictEqual(here, there))) continue;
      if (original) writeAtomically(path.join(this.#repository.root, file), original);
      else this.#created.add(file);
      this.#leftAlone.delete(file);
      this.#takenBack.add(file);
    }
  }

  /** For the user. */
  get notes(): string[] {
    return [
      this.#takenBack.size > 0 &&
        `The checks wrote ${shortList([...this.#takenBack])}, which ARC took back. Add build output to .gitignore, and commit a lock file.`,
      this.#leftAlone.size > 0 &&
        `${shortList([...this.#leftAlone])} changed while the checks ran. That may be your own work, so it was not taken back.`,
    ].filter((note) => note !== false);
  }
}

function removeWithEmptyFolders(root: string, file: string): void {
  fs.rmSync(path.join(root, file), { force: true });
  for (let folder = path.dirname(file); folder !== "."; folder = path.dirname(folder))
    orUndefined(() => fs.rmdirSync(path.join(root, folder)));
}
