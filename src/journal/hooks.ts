import prettyMilliseconds from "pretty-ms";
import { runProcess } from "../os/process.ts";
import { messageOf } from "../text/errors.ts";
import { oneLine } from "../text/format.ts";
import { Tail } from "../text/lines.ts";
import { mask } from "../text/secrets.ts";
import type { Listener } from "./bus.ts";
import type { JournalEvent } from "./events.ts";

const QUOTED_CHARACTERS = 300;

export interface HookOptions {
  /** A shell command for an event's name. */
  hooks: Record<string, string>;
  timeoutMs: number;
  root: string;
  warn(message: string): void;
}

/** Runs the user's hooks beside the run, one at a time and in the order of their events. Closing waits for them. */
export function createHookListener(options: HookOptions): Listener {
  let queue = Promise.resolve();
  let noticeHookIsWarning = false;
  let closing = false;

  async function runAndReport(command: string, event: JournalEvent): Promise<void> {
    const fault = await runHook(command, event, options).catch((error) => `could not run: ${messageOf(error)}`);
    if (fault === undefined) return;
    const message = `The ${event.event} hook \`${oneLine(command)}\` ${fault}`;
    // The run's last event has gone out by now, so only stderr is left to tell.
    if (closing) return void process.stderr.write(`warning: ${mask(message)}\n`);
    // A warning is a notice itself, so the notice hook must not hear of its own failure.
    noticeHookIsWarning = event.event === "notice";
    try {
      options.warn(message);
    } finally {
      noticeHookIsWarning = false;
    }
  }

  return {
    onEvent(event) {
      const command = options.hooks[event.event];
      // A warning that cannot be written, on a full disk say, must not end the run from here.
      if (command && !noticeHookIsWarning) queue = queue.then(() => runAndReport(command, event)).catch(() => {});
    },
    close() {
      closing = true;
      return queue;
    },
  };
}

/** What went wrong, if anything did. */
async function runHook(command: string, event: JournalEvent, options: HookOptions): Promise<string | undefined> {
  const output = new Tail(QUOTED_CHARACTERS);
  const { ended, exitCode } = await runProcess(command, {
    cwd: options.root,
    env: {
      ARC_EVENT: event.event,
      ARC_FEATURE: event.feature,
      ARC_STORY_ID: "story_id" in event ? event.story_id : undefined,
    },
    input: `${JSON.stringify(event)}\n`,
    timeoutMs: options.timeoutMs,
    onLine: (line) => output.add(mask(line)),
  });
  if (ended === "timeout") {
    return `was stopped after ${prettyMilliseconds(options.timeoutMs)}. If it needs longer, raise timeouts.hook.`;
  }
  if (exitCode === 0) return undefined;
  const how = exitCode === undefined ? "did not run to its end" : `exited with code ${exitCode}`;
  return output.text ? `${how}: ${oneLine(output.text)}` : `${how}.`;
}
