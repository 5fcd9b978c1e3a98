import { pause } from "../../agents/pool.ts";
import { isOpen as isOpenStory } from "../../backlog/model.ts";
import { loadTemplates } from "../../context/templates.ts";
import { OrderStore } from "../../feature/orders/store.ts";
import type { Overview, StoryOverview } from "../../feature/overview.ts";
import { journalPath } from "../../journal/file.ts";
import { History } from "../../journal/history.ts";
import { OWN_MARK } from "../../os/process-tree.ts";
import { ORDER_POLL_MS } from "../../run/orders/live-orders.ts";
import { ArcError, EXIT, type ExitCode } from "../../text/errors.ts";
import { count, shortList } from "../../text/format.ts";
import { GitHubError } from "../gh.ts";
import { findPullRequest, type PullRequest } from "../pull-request.ts";
import { Trust } from "../trust.ts";
import { catchUp, mergeBase } from "./catch-up.ts";
import { findInChecks } from "./checks.ts";
import { findInComments } from "./comments.ts";
import { readConversation } from "./conversation.ts";
import { JobLogs } from "./job-logs.ts";
import { ANSWERED, leftOver } from "./left-over.ts";
import { Obstacle } from "./obstacle.ts";
import { answerFor, reply } from "./replies.ts";
import type { Paired } from "./request.ts";
import { isOrdered } from "./round.ts";
import type { FollowSite } from "./site.ts";

/** What one look finds on the pull request. */
interface Found {
  requests: Paired[];
  namedIds: string[];
  /** Until every check of the head has a result, the story of an earlier failure may still be needed. */
  knowsChecks: boolean;
}

/** Looks at a pull request again and again, and does what it asks. All that it must remember is in the backlog or on GitHub. */
export class Follower {
  readonly #site: FollowSite;
  readonly #orders: OrderStore;
  readonly #logs: JobLogs;
  readonly #told = new Set<string>();
  // These bound what is paid for in this process, whatever GitHub or the backlog says.
  readonly #tried = new Set<string>();
  #rounds = 0;
  /** How the last round ended, until that has been published and told. */
  #ending: ExitCode | ArcError | undefined;

  constructor(site: FollowSite) {
    this.#site = site;
    this.#orders = new OrderStore(site.repository);
    this.#logs = new JobLogs(site.connection);
  }

  async follow(isOnce: boolean): Promise<ExitCode> {
    for (;;) {
      const outcome = await this.#look().catch((error: unknown) => this.#outlast(error, isOnce));
      if (outcome === "again") continue;
      if (outcome === "ended") return EXIT.ok;
      if (isOnce) return outcome;
      await this.#rest();
    }
  }

  /** Takes one step. When none is left to take, gives the exit code for `--once`. */
  async #look(): Promise<ExitCode | "again" | "ended"> {
    const { connection, branch, bus } = this.#site;
    const pull = await findPullRequest(connection, branch);
    if (pull?.state !== "OPEN") {
      if (pull) bus.emit({ event: "pull_request_closed", url: pull.url, merged: pull.state === "MERGED" });
      else bus.inform(`The pull request of ${branch} is gone.`);
      return "ended";
    }
    const remoteTip = await catchUp(this.#site, pull);
    if (remoteTip === undefined) return "again";
    // Just after a push, GitHub may still tell of the commit before.
    const isCurrent = remoteTip === pull.headRefOid;
    const overview = await this.#site.read();
    const found = await this.#findRequests(pull, overview, isCurrent);
    await this.#answer(pull, found.requests, overview);
    this.#throwIfEnded(overview);
    if (isCurrent && (await mergeBase(this.#site, pull, this.#tried, (note) => this.#tellOnce(note)))) return "again";
    if (await this.#work(found, overview)) return "again";
    const { notes, exitCode } = leftOver(found.requests, overview.stories);
    for (const note of [...notes, "Nothing is left for ARC to do just now."]) this.#tellOnce(note);
    return exitCode;
  }

  async #findRequests(pull: PullRequest, overview: Overview, isCurrent: boolean): Promise<Found> {
    const { connection, config, repository } = this.#site;
    const templates = loadTemplates(repository.root);
    const conversation = await readConversation(connection, pull.number);
    const said = await findInComments(conversation, new Trust(connection, config.follow.trust), templates);
    const checks = isCurrent
      ? await findInChecks(this.#site, { pull, overview, answers: said.answers, templates, logs: this.#logs })
      : { requests: [], notes: [], isComplete: false };
    for (const note of [...said.notes, ...checks.notes]) this.#tellOnce(note);
    const byKey = new Map(overview.stories.map((each) => [each.story.pullRequest?.key, each]));
    const requests = [...checks.requests, ...said.requests].map((each) => ({ ...each, story: byKey.get(each.key) }));
    return { requests, namedIds: said.namedIds, knowsChecks: checks.isComplete };
  }

  async #answer(pull: PullRequest, requests: readonly Paired[], { backlogPath }: Overview): Promise<void> {
    for (const request of requests) {
      const { story, isOpen, key, label } = request;
      const answer = story && answerFor(story);
      if (
        !story ||
        !answer ||
        answer === request.answer ||
        (answer !== "fixed" && !isOpen) ||
        this.#tried.has(`${answer} ${key}`)
      )
        continue;
      const isPosted = await reply(this.#site, pull, request, story, answer, backlogPath);
      this.#tried.add(`${answer} ${key}`);
      request.answer = answer;
      if (isPosted) this.#site.bus.inform(`Answered ${label}: ${ANSWERED[answer]}.`, story.story.id);
    }
  }

  #throwIfEnded({ stories }: Overview): void {
    const ending = this.#ending;
    this.#ending = undefined;
    if (ending instanceof ArcError) throw ending;
    if (ending === EXIT.failed) {
      const failed = stories.filter(({ state }) => state === "failed").map(({ story }) => story.id);
      const what = failed.length > 0 ? `${shortList(failed)} failed` : "The review of the fixes left findings";
      throw new ArcError(`${what}, so ARC has stopped following. \`arc status\` shows the ways on.`, EXIT.failed);
    }
    if (this.#orders.isAskedToStop(OWN_MARK)) throw stopped();
  }

  /** Runs a round if there is work for one, and says so. */
  async #work({ requests, namedIds, knowsChecks }: Found, { stories }: Overview): Promise<boolean> {
    const { config } = this.#site;
    const open = requests.filter(({ isOpen }) => isOpen);
    const unanswered = open.filter(({ answer }) => !answer);
    const news = unanswered.filter(({ key, story }) => !story && !this.#tried.has(key));
    const resumed = unanswered.filter(({ story }) => story?.state === "ready" || story?.state === "pending");
    const stands = (key: string): boolean =>
      open.some((each) => each.key === key) || (!knowsChecks && key.startsWith("check:"));
    // One that the user has sent back runs for their sake.
    const withdrawn = stories.flatMap(({ story }) =>
      isOpenStory(story) && story.pullRequest && !stands(story.pullRequest.key) && story.feedback.length === 0
        ? story.id
        : [],
    );
    const due = [...news, ...resumed];
    const reasons = [...due.map(({ key }) => key), ...withdrawn];
    if (reasons.every((reason) => this.#tried.has(reason)) && !this.#hasOrders(stories)) return false;
    const used = stories.reduce((most, { story }) => Math.max(most, story.pullRequest?.round ?? 0), this.#rounds);
    if (news.length > 0 && used >= config.follow.rounds) {
      const left = news.map(({ label, url }) => `\n  ${label}: ${url}`).join("");
      throw new ArcError(
        `This feature has had ${count(used, "round")} of fixes, which is all that follow.rounds allows. Raise that, or see to these yourself:${left}`,
        EXIT.failed,
      );
    }
    const fixes = news.map(({ key, fix }) => ({ ...fix(), pullRequest: { key, round: used + 1 } }));
    const round = { fixes, namedIds, withdrawn, resumed: new Set(resumed.map(({ key }) => key)) };
    this.#ending = await this.#site
      .runRound(
        round,
        due.some(({ isCheck }) => isCheck),
      )
      .catch((error: unknown) => {
        // What has passed is still pushed and told of.
        if (error instanceof ArcError && (error.exitCode === EXIT.limit || error.exitCode === EXIT.failed))
          return error;
        throw error;
      });
    if (news.length > 0) this.#rounds = used + 1;
    for (const reason of ["orders", ...reasons]) this.#tried.add(reason);
    return true;
  }

  /** Those that were given between two commands have been carried out, but their stories have not run. */
  #hasOrders(stories: readonly StoryOverview[]): boolean {
    const { repository, bus } = this.#site;
    if (this.#orders.pending(bus.feature).length > 0) return true;
    if (this.#tried.has("orders")) return false;
    const history = new History(journalPath(repository), bus.feature);
    return stories.some(({ story, leftOut }) => !leftOut && isOrdered(story, history));
  }

  /** Neither an outage of hours nor an edit in the checkout must end a watch of days. */
  #outlast(error: unknown, isOnce: boolean): ExitCode {
    if (!isOnce && error instanceof Obstacle) {
      this.#tellOnce(`${error.message}\nARC goes on once that is settled.`, "warn");
      return error.exitCode;
    }
    if (isOnce || !(error instanceof GitHubError) || error.exitCode !== EXIT.limit) throw error;
    this.#site.bus.warn(`${error.message} ARC looks again later.`);
    return EXIT.limit;
  }

  /** Until the next look, or until the user has something to say. */
  async #rest(): Promise<void> {
    const { config, signal, bus } = this.#site;
    const [deadline, known] = [Date.now() + config.follow.interval, this.#orders.pending(bus.feature).length];
    while (Date.now() < deadline && this.#orders.pending(bus.feature).length === known) {
      if (this.#orders.isAskedToStop(OWN_MARK)) throw stopped();
      await pause(Math.min(ORDER_POLL_MS, config.follow.interval), signal);
    }
  }

  #tellOnce(note: string, how: "inform" | "warn" = "inform"): void {
    if (!this.#told.has(note)) this.#site.bus[how](note);
    this.#told.add(note);
  }
}

function stopped(): ArcError {
  return new ArcError("Stopped as you asked. `arc follow` goes on from here.", EXIT.sigint);
}
