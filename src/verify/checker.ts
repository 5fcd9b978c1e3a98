import type { EventScope } from "../journal/events.ts";
import type { Workspace } from "../workspace/workspace.ts";
import { type Check, type CheckResult, type CheckSite, commandText, runCheck } from "./check.ts";

/** Runs checks on a workspace's captured tree. A command that has passed is not run again for the same tree. */
export class Checker {
  readonly #workspace: Workspace;
  readonly #site: CheckSite;
  readonly #passed = new Map<string, CheckResult>();
  #passedOn = "";
  #hasRunSinceRestore = false;

  constructor(workspace: Workspace, site: Omit<CheckSite, "cwd">) {
    this.#workspace = workspace;
    this.#site = { ...site, cwd: workspace.root };
  }

  /** A failure is tried again `retries` times, and a pass after one is reported as flaky. */
  async run(check: Check, scope: EventScope, retries = 0): Promise<CheckResult> {
    if (this.#passedOn !== this.#workspace.tree) this.#passed.clear();
    this.#passedOn = this.#workspace.tree;
    const known = this.#passed.get(commandText(check.command));
    if (known) return { ...known, check };

    const first = await this.#runOnce(check, scope);
    let result = first;
    for (let retry = 0; retry < retries && !result.passed; retry++) result = await this.#runOnce(check, scope);
    if (result.passed && !first.passed)
      this.#site.bus.emit({ event: "check_flaky", ...scope, check: check.name, log: first.log });
    if (result.passed) this.#passed.set(commandText(check.command), result);
    return result;
  }

  /** Runs checks, then removes whatever they wrote. Gives their outcome and the paths that were removed. */
  async thenCleanUp<T>(checks: () => Promise<T>): Promise<{ outcome: T; leftovers: string[] }> {
    const { tree } = this.#workspace;
    const outcome = await checks();
    const leftovers = this.#hasRunSinceRestore ? await this.#workspace.restore(tree) : [];
    this.#hasRunSinceRestore = false;
    return { outcome, leftovers };
  }

  /** Keeps the passes of `tree` for a commit that differs from it only in ARC's own files. */
  carryOver(tree: string, commit: string): void {
    if (this.#passedOn === tree) this.#passedOn = commit;
  }

  async #runOnce(check: Check, scope: EventScope): Promise<CheckResult> {
    if (this.#hasRunSinceRestore) await this.#workspace.undoEdits();
    this.#hasRunSinceRestore = true;
    return runCheck(check, this.#site, scope);
  }
}
