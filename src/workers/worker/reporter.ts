import fs from "node:fs";
import path from "node:path";
import type { Activity, Listener } from "../../journal/bus.ts";
import type { JournalEvent } from "../../journal/events.ts";
import { isRelayed } from "../queue/messages.ts";
import type { Outbox } from "./outbox.ts";

const LONGEST_ACTIVITY = 4000;
const ACTIVITY_CHARACTERS = 2_000_000;

/** Turns what happens on a worker into reports: its events, what the agent is doing, and the logs as they grow. */
export class Reporter implements Listener {
  readonly #outbox: Outbox;
  readonly #logRoot: string;
  readonly #view: Listener;
  /** How many bytes of each log have been sent. */
  readonly #logs = new Map<string, number>();
  /** Told only when another attempt follows here. The last one is the coordinator's to refuse. */
  #refusal: JournalEvent | undefined;
  #activityCharacters = 0;

  constructor(outbox: Outbox, logRoot: string, view: Listener) {
    this.#outbox = outbox;
    this.#logRoot = logRoot;
    this.#view = view;
  }

  onEvent(event: JournalEvent): void {
    if (event.event === "attempt_failed") {
      this.#refusal = event;
      return;
    }
    if (!isRelayed(event)) return;
    if (event.event === "attempt_started" && this.#refusal) this.#tell(this.#refusal);
    if (event.event === "attempt_started") this.#refusal = undefined;
    if (event.event === "call_started") this.#logs.set(event.prompt_log, 0);
    if (event.event === "call_started" || event.event === "check_started") this.#logs.set(event.log, 0);
    this.sendLogs();
    this.#tell(event);
  }

  onActivity(activity: Activity): void {
    const text = activity.text.slice(0, LONGEST_ACTIVITY);
    this.#view.onActivity?.(activity);
    this.#activityCharacters += text.length;
    if (this.#activityCharacters <= ACTIVITY_CHARACTERS)
      this.#outbox.add({ kind: "activity", isAction: activity.kind === "action", text });
  }

  /** This process writes its logs a whole line at a time, so what is new never ends halfway. */
  sendLogs(): void {
    for (const [log, sent] of this.#logs) {
      const file = path.join(this.#logRoot, log);
      const size = fs.statSync(file, { throwIfNoEntry: false })?.size ?? 0;
      if (size <= sent) continue;
      const added = Buffer.alloc(size - sent);
      const descriptor = fs.openSync(file, "r");
      fs.readSync(descriptor, added, { position: sent });
      fs.closeSync(descriptor);
      this.#outbox.add({ kind: "log", log, text: added.toString().replace(/\n$/, "") });
      this.#logs.set(log, size);
    }
  }

  #tell(event: JournalEvent): void {
    this.#view.onEvent(event);
    this.#outbox.add({ kind: "event", event });
  }
}
