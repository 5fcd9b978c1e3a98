import type { Activity, Listener } from "../journal/bus.ts";
import type { EventName, JournalEvent } from "../journal/events.ts";
import { oneLine, printable } from "../text/format.ts";
import { mask } from "../text/secrets.ts";
import { checkOutcome, describeEvent, isWarning } from "./event-line.ts";

const LONGEST_ACTIVITY = 4000;

/** A line for each event that matters. `verbose` adds the checks, and what the agent does and says. */
export function createPlainView(verbose: boolean): Listener {
  return {
    onEvent(event) {
      const line = describeEvent(event) ?? (verbose ? describeRoutine(event) : undefined);
      if (line !== undefined) writeLine(isWarning(event) ? process.stderr : process.stdout, line);
    },
    onActivity(activity) {
      if (verbose) writeLine(process.stdout, describeActivity(activity));
    },
  };
}

/** Only events go to stdout. Warnings, and the agent's activity when asked for, still reach a person on stderr. */
export function createJsonView(verbose: boolean): Listener {
  return {
    onEvent(event) {
      process.stdout.write(`${JSON.stringify(event)}\n`);
      if (isWarning(event)) writeLine(process.stderr, describeEvent(event) ?? "");
    },
    onActivity(activity) {
      if (verbose) writeLine(process.stderr, describeActivity(activity));
    },
  };
}

function writeLine(stream: NodeJS.WriteStream, line: string): void {
  stream.write(`${mask(printable(line))}\n`);
}

function describeRoutine(event: JournalEvent): string | undefined {
  if (event.event !== "check_finished") return undefined;
  return oneLine(`[${event.story_id ?? "gates"}] check ${event.check} ${checkOutcome(event)}: ${event.command}`);
}

// Every line has the prefix, so that nothing an agent says can pass for a line of ARC's own.
function describeActivity({ kind, role, storyId, text }: Activity): string {
  const prefix = `[${oneLine(storyId ?? role)}] ${kind === "action" ? ">" : "|"} `;
  const masked = mask(text);
  const shown = masked.length > LONGEST_ACTIVITY ? `${masked.slice(0, LONGEST_ACTIVITY)}…` : masked;
  return prefix + shown.trimEnd().replaceAll("\n", () => `\n${prefix}`);
}

/** Events as lines on stderr, for when stdout is kept for a result. */
export function createDiagnosticView(silent: readonly EventName[] = []): Listener {
  return {
    onEvent(event) {
      const line = silent.includes(event.event) ? undefined : describeEvent(event);
      if (line !== undefined) process.stderr.write(`${printable(line)}\n`);
    },
  };
}

/** Warnings alone, for a command that says itself what it did. */
export function createWarningView(): Listener {
  const lines = createDiagnosticView();
  return { onEvent: (event) => (isWarning(event) ? lines.onEvent(event) : undefined) };
}
