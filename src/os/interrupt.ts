import { isatty } from "node:tty";
import { ArcError, EXIT } from "../text/errors.ts";

// Asked at the start, since a terminal that has hung up is no longer one.
const hasTerminal = [0, 1, 2].some((descriptor) => isatty(descriptor));
const SIGNALS: NodeJS.Signals[] = hasTerminal ? ["SIGINT", "SIGTERM", "SIGHUP"] : ["SIGINT", "SIGTERM"];

/** Node resets the SIGHUP that `nohup` ignores, so only the streams show that no terminal is needed. */
export function ignoreHangupWithoutTerminal(): void {
  if (!hasTerminal) process.on("SIGHUP", () => {});
}

/** Until it is disposed, Ctrl-C and its like call `stop` with the error to end with. */
export function onInterrupt(stop: (reason: ArcError) => void, message = "Interrupted."): Disposable {
  const listener = (signal: NodeJS.Signals): void =>
    stop(new ArcError(message, signal === "SIGINT" ? EXIT.sigint : EXIT.sigterm));
  for (const signal of SIGNALS) process.on(signal, listener);
  return {
    [Symbol.dispose]() {
      for (const signal of SIGNALS) process.off(signal, listener);
    },
  };
}
