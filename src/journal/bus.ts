import { maskFreeText } from "../text/free-text.ts";
import { type EventBody, eventSchema, type JournalEvent } from "./events.ts";
import type { Role } from "./records.ts";

/** What an agent is doing right now. Shown live, and never stored. */
export interface Activity {
  /** `action` is a short note such as `edit src/a.ts`; `output` is the agent's own text. */
  kind: "action" | "output";
  role: Role;
  storyId?: string;
  text: string;
}

export interface Listener {
  onEvent(event: JournalEvent): void;
  onActivity?(activity: Activity): void;
  /** Called once, after the last event. */
  close?(): Promise<void> | void;
}

/** Stamps each event and masks its free text, and hands it to the journal, the views and the hooks. */
export class EventBus {
  readonly runId: string;
  readonly feature: string;
  #listeners: Listener[] = [];

  constructor(runId: string, feature: string) {
    this.runId = runId;
    this.feature = feature;
  }

  listen(...listeners: Listener[]): void {
    this.#listeners.push(...listeners);
  }

  emit({ event, ...fields }: EventBody): void {
    const stamped = {
      timestamp: new Date().toISOString(),
      event,
      run_id: this.runId,
      feature: this.feature,
      ...fields,
    };
    const masked = maskFreeText(eventSchema(event), stamped) as JournalEvent;
    for (const listener of this.#listeners) listener.onEvent(masked);
  }

  warn(message: string, storyId?: string): void {
    this.emit({ event: "notice", level: "warning", message, story_id: storyId });
  }

  inform(message: string, storyId?: string): void {
    this.emit({ event: "notice", level: "info", message, story_id: storyId });
  }

  show(activity: Activity): void {
    for (const listener of this.#listeners) listener.onActivity?.(activity);
  }

  async close(): Promise<void> {
    for (const listener of this.#listeners.splice(0)) await listener.close?.();
  }
}
