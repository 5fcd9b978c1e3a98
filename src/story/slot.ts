import { Conversation } from "../agents/session.ts";
import type { Config } from "../config/schema.ts";
import { PATHS } from "../os/layout.ts";
import { detectSetup, isDependencyManifest } from "../project/detect.ts";
import { ArcError } from "../text/errors.ts";
import { type CheckSite, describeResult } from "../verify/checks/check.ts";
import { Checker } from "../verify/checks/checker.ts";
import { type Refusal, refuse } from "../verify/refusal.ts";
import type { Workspace } from "../workspace/workspace.ts";

export type SlotSite = Pick<CheckSite, "bus" | "signal" | "logRoot"> & { config: Config };

/** A place to work on one story at a time: the main working tree, or a worktree. */
export class Slot {
  readonly workspace: Workspace;
  /** 0 in the main working tree. */
  readonly number: number;
  readonly env: Record<string, string>;
  readonly checker: Checker;
  readonly conversation: Conversation;
  readonly #setup: string | undefined;
  /** The tree whose dependencies are installed. */
  preparedAt: string | undefined;

  constructor(
    site: SlotSite,
    workspace: Workspace,
    number: number,
    from: Partial<Pick<Slot, "conversation" | "preparedAt">> = {},
  ) {
    this.workspace = workspace;
    this.number = number;
    this.env = { ARC_SLOT: String(number) };
    this.checker = new Checker({ ...site, cwd: workspace.root, env: this.env }, workspace);
    this.conversation = from.conversation ?? new Conversation();
    this.preparedAt = from.preparedAt;
    this.#setup = site.config.setup;
  }

  /** Runs `setup` the first time, and when a manifest differs from the last time. Gives its failure. */
  async prepare(): Promise<Refusal | undefined> {
    const { root, tree, git } = this.workspace;
    const command = this.#setup ?? detectSetup(root);
    if (!command) return undefined;
    if (this.preparedAt && !(await git.changedPaths(this.preparedAt, tree)).some(isDependencyManifest))
      return undefined;
    this.preparedAt = undefined;
    const { outcome } = await this.checker.thenCleanUp(() => this.checker.run({ name: "setup", command }));
    if (!outcome.passed) return refuse("gate", `The ${describeResult(outcome)}.`, outcome.output);
    this.preparedAt = tree;
    return undefined;
  }

  /** For files that hold no story's work, where a failure is nothing that an agent could mend. */
  async prepareOrStop(): Promise<void> {
    const failure = await this.prepare();
    if (!failure) return;
    const advice = `Set \`setup\` in ${PATHS.config} to what prepares a fresh checkout, and \`copy\` to the ignored files that it needs.`;
    throw new ArcError([failure.reason, failure.detail, advice].filter(Boolean).join("\n"));
  }
}
