import type { Listener } from "../journal/bus.ts";
import type { EventName } from "../journal/events.ts";
import { printable } from "../text/format.ts";
import { describeEvent } from "./event-line.ts";

/** Events as lines on stderr, for when stdout is kept for a result. */
export function createDiagnosticView(silent: readonly EventName[] = []): Listener {
  return {
    onEvent(event) {
      const line = silent.includes(event.event) ? undefined : describeEvent(event);
      if (line !== undefined) process.stderr.write(`${printable(line)}\n`);
    },
  };
}
