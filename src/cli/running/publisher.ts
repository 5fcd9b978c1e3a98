import type { Config } from "../../config/schema.ts";
import { loadFeatureConfig } from "../../feature/beside/config.ts";
import { notePublished } from "../../feature/export/published.ts";
import { peekAtFeature } from "../../feature/peek.ts";
import { isSettled } from "../../feature/states.ts";
import type { Repository } from "../../git/repository.ts";
import { type Connection, connect } from "../../github/connect.ts";
import { publishPullRequest } from "../../github/publish.ts";
import type { PullRequest } from "../../github/pull-request.ts";
import type { EventBus } from "../../journal/bus.ts";
import { onInterrupt } from "../../os/interrupt.ts";
import { openBus } from "../../run/start/control.ts";
import { planWorktree } from "../../run/start/own-worktree.ts";
import type { RunRequest } from "../../run/start/preflight.ts";
import { createJsonView, createPlainView } from "../../views/plain-view.ts";
import { renderMarkdown } from "../../views/report/markdown.ts";
import type { Report } from "../../views/report/report.ts";
import { lockFor } from "../lock.ts";
import { printDiagnostic } from "../output.ts";
import { loadReport } from "../results/load-report.ts";
import { chooseExport, exportForPullRequest } from "./publish-export.ts";
import type { DisplayOptions } from "./show-run.ts";

export type PublishOptions = DisplayOptions & { export?: string | false };

/** A feature's way to GitHub. It holds the feature from before a run until after its push, so that `arc watch` and `arc stop` see one command. */
export class Publisher implements AsyncDisposable {
  readonly repository: Repository;
  readonly connection: Connection;
  readonly config: Config;
  readonly controller: AbortController;
  /** The feature's own branch. */
  readonly branch: string;
  readonly exportTo: string | undefined;
  readonly #base: string | undefined;
  readonly #display: DisplayOptions;
  readonly #held: Disposable[];
  #feature: string;
  #bus: EventBus | undefined;

  static async open(repository: Repository, request: RunRequest, options: PublishOptions): Promise<Publisher> {
    const plan = await planWorktree(repository, request);
    const peeked = { ...request, branch: plan?.branch ?? request.branch };
    const { opened, branch, copy } = await peekAtFeature(repository, peeked);
    const exportTo = await chooseExport(repository, peeked, options.export);
    const config = await loadFeatureConfig(repository, copy);
    const controller = new AbortController();
    const interrupts = onInterrupt((reason) => controller.abort(reason));
    try {
      const warn = (message: string): void => printDiagnostic(`warning: ${message}`);
      const connection = await connect(repository, { signal: controller.signal, warn });
      const held = [interrupts, await lockFor(repository, request.command, true)];
      const feature = opened.document.backlog.branchName;
      return new Publisher(
        { repository, connection, config, controller, feature, branch: branch.name, exportTo, held },
        request.base,
        options,
      );
    } catch (error) {
      interrupts[Symbol.dispose]();
      throw error;
    }
  }

  private constructor(
    found: Pick<Publisher, "repository" | "connection" | "config" | "controller" | "branch" | "exportTo"> & {
      feature: string;
      held: Disposable[];
    },
    base: string | undefined,
    display: DisplayOptions,
  ) {
    this.repository = found.repository;
    this.connection = found.connection;
    this.controller = found.controller;
    this.branch = found.branch;
    this.exportTo = found.exportTo;
    this.config = found.config;
    this.#feature = found.feature;
    this.#held = found.held;
    this.#base = base;
    this.#display = display;
  }

  /** The branch of the pull request. */
  get head(): string {
    return this.exportTo ?? this.branch;
  }

  /** For what happens between runs. */
  get bus(): EventBus {
    if (this.#bus) return this.#bus;
    const { json, listeners = [] } = this.#display;
    this.#bus = openBus(this.repository, this.#feature, this.config);
    this.#bus.listen(json ? createJsonView(false) : createPlainView(false), ...listeners);
    return this.#bus;
  }

  /** The report with the commits that the pull request has, or will have. Undefined when it would have none. */
  async report(say: (text: string) => void = () => {}): Promise<Report | undefined> {
    const { repository, branch, exportTo } = this;
    const own = await loadReport(repository, undefined, branch);
    this.#feature = own.backlog.branchName;
    return exportTo ? exportForPullRequest(repository, { branch, base: this.#base }, exportTo, own, say) : own;
  }

  /** Without `endedWell`, a draft stays one, and so does a pull request that is ready. */
  async publish(endedWell?: boolean): Promise<PullRequest | undefined> {
    const report = await this.report((text) => this.bus.inform(text));
    if (!report) return undefined;
    // `--story` ends well with work still to do.
    const isDraft = endedWell === undefined ? undefined : !endedWell || !report.stories.every(isSettled);
    notePublished(this.repository, report.backlog.branchName, this.exportTo);
    const pull = await publishPullRequest(this.connection, {
      branch: this.head,
      isExport: this.exportTo !== undefined,
      base: this.#base,
      isDraft,
      backlog: report.backlog,
      stories: report.stories,
      report: (room) => renderMarkdown(report, room),
    });
    const { url, state } = pull;
    if (state !== "OPEN") this.bus.emit({ event: "pull_request_closed", url, merged: state === "MERGED" });
    else
      this.bus.emit({
        event: "pull_request_published",
        url,
        draft: pull.isDraft,
        commit: await this.repository.git.run("rev-parse", report.tip),
      });
    if (state === "OPEN" && isDraft && !pull.isDraft)
      this.bus.warn("The work is unfinished, and this repository has no drafts to say so.");
    return pull;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.#bus?.close();
    for (const each of this.#held) each[Symbol.dispose]();
  }
}
