import { withoutOwnFiles } from "../context/diff.ts";
import { dropPythonCache } from "../verify/evidence/stale-output.ts";
import { commitTree } from "../workspace/saved-work.ts";
import type { Slot } from "./slot.ts";

/** Files, and the commit that they build on. */
interface Position {
  tip: string;
  tree: string;
}

/** Puts a story's work on other commits, to be checked there. Until it stays on one, the work as written is what counts. */
export class TrialBase {
  readonly #slot: Slot;
  readonly #backlogPath: string;
  readonly #onChange: () => void;
  #original: Position | undefined;

  constructor(slot: Slot, backlogPath: string, onChange: () => void) {
    this.#slot = slot;
    this.#backlogPath = backlogPath;
    this.#onChange = onChange;
  }

  /** The work as written, while the slot holds it on another commit. */
  get original(): Position | undefined {
    return this.#original;
  }

  /** Gives the paths that conflict, which then hold conflict markers. */
  async moveOnto(commit: string): Promise<string[]> {
    const { workspace } = this.#slot;
    if (commit === (this.#original ?? workspace).tip) {
      await this.moveBack();
      return [];
    }
    this.#original ??= { tip: workspace.tip, tree: workspace.tree };
    this.#onChange();
    const work = await commitTree(workspace.git, this.#original.tree, [this.#original.tip], "Work");
    await this.#goTo({ tip: commit, tree: commit });
    return workspace.apply(work);
  }

  async moveBack(): Promise<void> {
    if (!this.#original) return;
    await this.#goTo(this.#original);
    this.#original = undefined;
    this.#onChange();
  }

  /** Does something on the work as written, and returns to the trial. */
  async visitOriginal<T>(use: () => Promise<T>): Promise<T> {
    const { tip, tree } = this.#slot.workspace;
    if (this.#original) await this.#goTo(this.#original);
    const outcome = await use();
    if (this.#original) await this.#goTo({ tip, tree });
    return outcome;
  }

  /** Makes a commit of the branch the work's base for good, and says so, if it has the very code that the work is on. */
  async stayOn(commit: string): Promise<boolean> {
    const { workspace, checker } = this.#slot;
    const { git, tip, tree } = workspace;
    if (commit !== tip) {
      if (!(await this.hasSameCode(tip, commit))) return false;
      const records = await git.changedPaths(tip, commit);
      if (records.length > 0) checker.carryOver(tree, await workspace.revert(records, commit));
      await workspace.retip(commit);
    }
    if (this.#original) {
      this.#original = undefined;
      this.#onChange();
    }
    return true;
  }

  /** Whether two commits differ in ARC's own files at most. */
  async hasSameCode(one: string, other: string): Promise<boolean> {
    return (await this.#slot.workspace.git.changedPaths(one, other, withoutOwnFiles(this.#backlogPath))).length === 0;
  }

  async #goTo({ tip, tree }: Position): Promise<void> {
    const { workspace } = this.#slot;
    dropPythonCache(workspace.root, await workspace.git.changedPaths(workspace.tree, tree));
    await workspace.restore(tree);
    await workspace.retip(tip);
  }
}
