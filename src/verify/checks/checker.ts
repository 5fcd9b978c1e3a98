import fs from "node:fs";
import path from "node:path";
import type { EventScope } from "../../journal/events.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import { type Check, type CheckResult, type CheckSite, commandText, runCheck } from "./check.ts";
import { testLabel, unknownFailures } from "./failures.ts";

/** What checks wrote, and ARC took back. */
export interface Written {
  /** The files that they created. */
  leftovers: string[];
  /** The tracked files that they changed. */
  rewritten: string[];
}

/** Runs every gate and criterion command. One that has passed is not run again for the same tree. */
export class Checker {
  #site: CheckSite;
  readonly #workspace: Workspace | undefined;
  readonly #passed = new Map<string, CheckResult>();
  readonly #lastOnOtherTree = new Set<string>();
  readonly #rewritten = new Set<string>();
  #isOnOtherTree = false;
  #passedOn: string | undefined;
  #hasRunSinceRestore = false;
  #mayHaveEdited = false;

  /** With a workspace, each check sees its captured tree. Without one, what a check writes stays. */
  constructor(site: CheckSite, workspace?: Workspace) {
    this.#site = site;
    this.#workspace = workspace;
  }

  /** For what is expected to pass. A failure is tried again. */
  async run(check: Check, scope: EventScope = {}): Promise<CheckResult> {
    return this.retry(await this.runOnce(check, scope), scope);
  }

  /** Tries a failure again, `gateRetries` times. A pass after one is reported as flaky. */
  async retry(
    first: CheckResult,
    scope: EventScope,
    runAgain = (): Promise<CheckResult> => this.runOnce(first.check, scope),
  ): Promise<CheckResult> {
    let result = first;
    for (let retry = 0; retry < this.#site.config.gateRetries && !result.passed; retry++) result = await runAgain();
    if (result.passed && !first.passed) {
      const tests = first.tests && unknownFailures(first.tests, first.check.knownFailures).map(testLabel);
      this.#site.bus.emit({ event: "check_flaky", ...scope, check: first.check.name, log: first.log, tests });
    }
    return result;
  }

  /** For what is being proven: a story's own criteria, and the red proof. */
  async runOnce(check: Check, scope: EventScope): Promise<CheckResult> {
    const known = this.#passesOfTree().get(commandText(check.command));
    // What was tolerated of a gate may not be tolerated of this check.
    if (known && (known.isGreen || check.knownFailures?.length)) return { ...known, check };
    await this.undoEdits();
    this.#hasRunSinceRestore = this.#mayHaveEdited = true;
    const result = await runCheck(check, this.#site, scope);
    if (this.#isOnOtherTree) this.#lastOnOtherTree.add(commandText(check.command));
    else this.#lastOnOtherTree.delete(commandText(check.command));
    if (result.passed) this.#passed.set(commandText(check.command), result);
    return result;
  }

  /** Runs all the gates, in order. */
  async runGates(gates: readonly Check[], scope?: EventScope): Promise<CheckResult[]> {
    const results: CheckResult[] = [];
    for (const gate of gates) results.push(await this.run(gate, scope));
    return results;
  }

  /** Runs a command that is meant to change files, and takes some of them into the tree. Gives those. */
  async amend(fix: Check, scope: EventScope, isKept: (path: string) => boolean): Promise<string[]> {
    await this.undoEdits();
    this.#hasRunSinceRestore = true;
    // Its exit code says nothing, since a linter mends what it can and fails for the rest. One that was stopped may have torn a file.
    const { timedOut } = await runCheck(fix, this.#site, scope);
    return (await this.#workspace?.undoEdits((file) => !timedOut && isKept(file)))?.kept ?? [];
  }

  /** Undoes what the last check did to tracked files, but for those that `isKept` takes into the tree. Gives those. */
  async undoEdits(isKept?: (path: string) => boolean): Promise<string[]> {
    if (!this.#mayHaveEdited || !this.#workspace) return [];
    const { kept, undone } = await this.#workspace.undoEdits(isKept);
    for (const file of undone) this.#rewritten.add(file);
    this.#mayHaveEdited = false;
    return kept;
  }

  /** Runs checks, then takes back whatever they wrote. */
  async thenCleanUp<T>(checks: () => Promise<T>): Promise<{ outcome: T } & Written> {
    this.#rewritten.clear();
    const outcome = await checks();
    const workspace = this.#workspace;
    const written = this.#hasRunSinceRestore && workspace ? await workspace.restore(workspace.tree) : [];
    this.#hasRunSinceRestore = this.#mayHaveEdited = false;
    const isBack = (file: string): boolean => fs.existsSync(path.join(this.#site.cwd, file));
    const rewritten = [...new Set([...this.#rewritten, ...written.filter(isBack)])];
    return { outcome, leftovers: written.filter((file) => !isBack(file)), rewritten };
  }

  /** As `thenCleanUp`, for a tree that will not stay. */
  async onOtherTree<T>(checks: () => Promise<T>): Promise<T> {
    this.#isOnOtherTree = true;
    this.#passed.clear();
    try {
      return (await this.thenCleanUp(checks)).outcome;
    } finally {
      this.#isOnOtherTree = false;
    }
  }

  /** While `checks` go on, `signal` too ends the one that is running. */
  async until<T>(signal: AbortSignal, checks: () => Promise<T>): Promise<T> {
    const site = this.#site;
    this.#site = { ...site, signal: site.signal ? AbortSignal.any([site.signal, signal]) : signal };
    try {
      return await checks();
    } finally {
      this.#site = site;
    }
  }

  /** Whether what a check has built, and git ignores, may be another tree's. */
  lastRanOnOtherTree({ command }: Check): boolean {
    return this.#lastOnOtherTree.has(commandText(command));
  }

  /** Takes passes of the captured tree as if it had just seen them. */
  adopt(passes: readonly CheckResult[]): void {
    for (const pass of passes) this.#passesOfTree().set(commandText(pass.check.command), pass);
  }

  /** Keeps the passes of `tree` for another that differs from it only in ARC's own files. */
  carryOver(tree: string, other: string): void {
    if (this.#passedOn === tree) this.#passedOn = other;
  }

  #passesOfTree(): Map<string, CheckResult> {
    if (this.#passedOn !== this.#workspace?.tree) this.#passed.clear();
    this.#passedOn = this.#workspace?.tree;
    return this.#passed;
  }
}
