import path from "node:path";
import { type EventBody, toEvent } from "../../journal/events.ts";
import { logFolder, safeName } from "../../os/layout.ts";
import { LogFile } from "../../os/log-file.ts";
import type { StoryRun } from "../../story/story-run.ts";
import { mask } from "../../text/secrets.ts";
import { isRelayed, type RelayedEvent, type Report, type Result } from "../queue/messages.ts";

/** Passes on what workers say of one story, as their word: it counts against budgets, and proves nothing. */
export class Relay {
  /** An agent or a check is running, as far as the reports tell. */
  isBusy = false;
  readonly #storyRun: StoryRun;
  readonly #logRoot: string;
  readonly #logs = new Map<string, LogFile>();

  constructor(storyRun: StoryRun, logRoot: string) {
    this.#logRoot = logRoot;
    this.#storyRun = storyRun;
  }

  pass(report: Exclude<Report, Result>, worker: string): void {
    const { context, story } = this.#storyRun;
    if (report.kind === "log") {
      this.#logFile(report.log).write(report.text);
    } else if (report.kind === "activity") {
      const kind = report.isAction ? "action" : "output";
      context.bus.show({ kind, role: "implement", storyId: story.id, text: mask(report.text) });
    } else {
      const event = toEvent(report.event);
      if (event && isRelayed(event) && isPlausible(event)) this.#passEvent(event, worker);
    }
  }

  close(): void {
    for (const log of this.#logs.values()) log.close();
  }

  #passEvent(event: RelayedEvent, worker: string): void {
    const storyRun = this.#storyRun;
    const { bus, agents } = storyRun.context;
    if (event.event === "notice") {
      const message = `${worker}: ${event.message}`;
      bus.emit({ event: "notice", level: event.level, story_id: storyRun.story.id, message });
      return;
    }
    const { timestamp: _time, run_id: _run, feature: _feature, ...body } = event;
    if (body.event === "attempt_started") storyRun.attempts.reach(body.attempt);
    const own: EventBody = {
      ...body,
      ...(body.event !== "limit_reached" && { ...storyRun.scope, worker }),
      ...("log" in body && { log: this.#logName(body.log) }),
      ...("prompt_log" in body && { prompt_log: this.#logName(body.prompt_log) }),
    };
    // A silent check sends no text, and must have its log all the same.
    if (body.event === "check_started" || body.event === "call_started") this.#logFile(body.log);
    bus.emit(own);
    if (own.event === "token_usage") for (const each of [agents.budget, storyRun.budget]) each.add(own);
    if (own.event === "call_started" || own.event === "check_started") this.isBusy = true;
    if (own.event === "call_finished" || own.event === "check_finished") this.isBusy = false;
  }

  #logFile(remoteName: string): LogFile {
    const name = this.#logName(remoteName);
    const log = this.#logs.get(name) ?? new LogFile(path.join(this.#logRoot, name));
    this.#logs.set(name, log);
    return log;
  }

  // Always in the story's own folder, and never the name of a log that the coordinator writes.
  #logName(remoteName: string): string {
    const ending = remoteName.endsWith(".prompt.txt") ? ".prompt.txt" : ".log";
    const folder = logFolder(this.#storyRun.context.bus.feature, this.#storyRun.story.id);
    return `${folder}/${safeName(path.posix.basename(remoteName, ending))}.worker${ending}`;
  }
}

// A negative figure would refill a budget, and no worker judges or reviews.
function isPlausible(event: RelayedEvent): boolean {
  if (Object.values(event).some((value) => typeof value === "number" && value < 0)) return false;
  if ("role" in event && event.role !== "implement") return false;
  if (event.event === "token_usage") return event.cached_tokens <= event.input_tokens;
  if (event.event === "attempt_started") return Number.isInteger(event.attempt);
  return event.event !== "limit_reached" || !Number.isNaN(Date.parse(event.until));
}
