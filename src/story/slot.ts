import { Conversation } from "../agents/session.ts";
import type { Config } from "../config/schema.ts";
import { listIgnored } from "../git/status.ts";
import { detectSetup, isDependencyManifest } from "../project/detect.ts";
import { messageOf } from "../text/errors.ts";
import { type CheckSite, describeResult } from "../verify/checks/check.ts";
import { Checker } from "../verify/checks/checker.ts";
import type { Place } from "../verify/checks/pass-store.ts";
import { type Refusal, refuse } from "../verify/refusal.ts";
import { repointedEnvironment } from "../workspace/repoint/environment.ts";
import { repointInstalled } from "../workspace/repoint/installed.ts";
import type { Workspace } from "../workspace/workspace.ts";
import { SETUP_ADVICE, slotCannotWork } from "./slot-fault.ts";

export type SlotSite = Pick<CheckSite, "bus" | "signal" | "logRoot"> & { config: Config };

/** What a worktree stands in for. */
export interface Origin {
  /** The root of the user's checkout. */
  checkout: string;
  branch: string;
}

/** A place to work on one story at a time: the main working tree, or a worktree. */
export class Slot {
  readonly workspace: Workspace;
  /** 0 in the main working tree. */
  readonly number: number;
  readonly place: Place;
  readonly env: Record<string, string>;
  readonly checker: Checker;
  readonly conversation: Conversation;
  readonly #setup: string | undefined;
  readonly #origin: Origin | undefined;
  #isRepointed = false;
  /** The tree whose dependencies are installed. */
  preparedAt: string | undefined;

  constructor(
    site: SlotSite,
    workspace: Workspace,
    number: number,
    from: Partial<Pick<Slot, "conversation" | "preparedAt" | "place">> & { origin?: Origin } = {},
  ) {
    this.workspace = workspace;
    this.number = number;
    this.place = from.place ?? (from.origin ? "slot" : "checkout");
    this.env = { ARC_SLOT: String(number), ...(from.origin && { ARC_BRANCH: from.origin.branch }) };
    if (from.origin) workspace.repository.hookEnv = this.env;
    this.#origin = from.origin;
    this.checker = new Checker({ ...site, cwd: workspace.root, env: this.env }, workspace);
    this.conversation = from.conversation ?? new Conversation();
    this.preparedAt = from.preparedAt;
    this.#setup = site.config.setup;
  }

  /** For a story's work. In the checkout, what is installed is up to the user and the agent. */
  async prepare(): Promise<Refusal | undefined> {
    return this.place === "checkout" ? undefined : this.install();
  }

  /** Runs `setup` the first time, and when a manifest differs from the last time. A worktree is repointed. Gives the failure. */
  async install(): Promise<Refusal | undefined> {
    const { root, tree } = this.workspace;
    // Before `setup` too, or a copied `pip` would install into the user's environment.
    const fault = this.#isRepointed ? undefined : await this.#repoint();
    if (fault) return fault;
    const command = this.#setup ?? detectSetup(root);
    if (!command || (await this.#isPrepared())) return undefined;
    this.preparedAt = undefined;
    const { outcome } = await this.checker.thenCleanUp(() => this.checker.run({ name: "setup", command }));
    if (!outcome.passed) return refuse("gate", `The ${describeResult(outcome)}.`, outcome.output);
    this.preparedAt = tree;
    return this.#repoint();
  }

  /** For files that hold no story's work, where a failure is nothing that an agent could mend. */
  async prepareOrStop(): Promise<void> {
    const failure = await this.prepare();
    if (failure) throw slotCannotWork(failure.reason, failure.detail, SETUP_ADVICE);
  }

  /** For work that leaves the slot. Its agent may have installed what its manifests name, and the next story must not get that. */
  async forgetWorksDependencies(): Promise<void> {
    if (!(await this.#isPrepared())) this.preparedAt = undefined;
  }

  async #isPrepared(): Promise<boolean> {
    const { git, tree } = this.workspace;
    return this.preparedAt !== undefined && !(await git.changedPaths(this.preparedAt, tree)).some(isDependencyManifest);
  }

  /** Makes what leads into the user's checkout lead here, or the checks would test the checkout's code. */
  async #repoint(): Promise<Refusal | undefined> {
    if (!this.#origin) return undefined;
    const roots = { checkout: this.#origin.checkout, worktree: this.workspace.root };
    const ignored = await listIgnored(this.workspace.git);
    this.#isRepointed = false;
    try {
      repointInstalled(roots, ignored);
    } catch (error) {
      return refuse(
        "gate",
        `What is installed may lead into ${roots.checkout}, and could not be changed.`,
        messageOf(error),
      );
    }
    Object.assign(this.env, repointedEnvironment(roots));
    this.#isRepointed = true;
    return undefined;
  }
}
