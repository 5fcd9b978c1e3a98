import type { EventScope } from "../../journal/events.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import { type Check, type CheckResult, type CheckSite, commandText, runCheck } from "./check.ts";
import { testLabel, unknownFailures } from "./failures.ts";

/** Runs every gate and criterion command. One that has passed is not run again for the same tree. */
export class Checker {
  readonly #site: CheckSite;
  readonly #workspace: Workspace | undefined;
  readonly #passed = new Map<string, CheckResult>();
  readonly #lastOnOtherTree = new Set<string>();
  #isOnOtherTree = false;
  #passedOn: string | undefined;
  #hasRunSinceRestore = false;

  /** With a workspace, each check sees its captured tree. Without one, what a check writes stays. */
  constructor(site: CheckSite, workspace?: Workspace) {
    this.#site = site;
    this.#workspace = workspace;
  }

  /** For what is expected to pass. A failure is tried again `gateRetries` times, and a pass after one is reported as flaky. */
  async run(check: Check, scope: EventScope = {}): Promise<CheckResult> {
    const first = await this.runOnce(check, scope);
    let result = first;
    for (let retry = 0; retry < this.#site.config.gateRetries && !result.passed; retry++)
      result = await this.runOnce(check, scope);
    if (result.passed && !first.passed) {
      const tests = first.tests && unknownFailures(first.tests, check.knownFailures).map(testLabel);
      this.#site.bus.emit({ event: "check_flaky", ...scope, check: check.name, log: first.log, tests });
    }
    return result;
  }

  /** For what is being proven: a story's own criteria, and the red proof. */
  async runOnce(check: Check, scope: EventScope): Promise<CheckResult> {
    if (this.#passedOn !== this.#workspace?.tree) this.#passed.clear();
    this.#passedOn = this.#workspace?.tree;
    const known = this.#passed.get(commandText(check.command));
    // What was tolerated of a gate may not be tolerated of this check.
    if (known && (known.isGreen || check.knownFailures?.length)) return { ...known, check };
    if (this.#hasRunSinceRestore) await this.#workspace?.undoEdits();
    this.#hasRunSinceRestore = true;
    const result = await runCheck(check, this.#site, scope);
    if (this.#isOnOtherTree) this.#lastOnOtherTree.add(commandText(check.command));
    else this.#lastOnOtherTree.delete(commandText(check.command));
    if (result.passed) this.#passed.set(commandText(check.command), result);
    return result;
  }

  /** Runs gates in order, up to the first failure that is not tolerated. */
  async runGates(
    gates: readonly Check[],
    scope?: EventScope,
    isTolerated: (name: string) => boolean = () => true,
  ): Promise<CheckResult[]> {
    const results: CheckResult[] = [];
    for (const gate of gates) {
      const result = await this.run(gate, scope);
      results.push(result);
      if (!result.passed && !isTolerated(gate.name)) break;
    }
    return results;
  }

  /** Runs checks, then removes whatever they wrote. Gives their outcome and the paths that were removed. */
  async thenCleanUp<T>(checks: () => Promise<T>): Promise<{ outcome: T; leftovers: string[] }> {
    const tree = this.#workspace?.tree;
    const outcome = await checks();
    const leftovers = (this.#hasRunSinceRestore && tree && (await this.#workspace?.restore(tree))) || [];
    this.#hasRunSinceRestore = false;
    return { outcome, leftovers };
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

  /** Whether what a check has built, and git ignores, may be another tree's. */
  lastRanOnOtherTree({ command }: Check): boolean {
    return this.#lastOnOtherTree.has(commandText(command));
  }

  /** Keeps the passes of `tree` for a commit that differs from it only in ARC's own files. */
  carryOver(tree: string, commit: string): void {
    if (this.#passedOn === tree) this.#passedOn = commit;
  }
}
