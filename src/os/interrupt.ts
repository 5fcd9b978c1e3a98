import { ArcError, EXIT } from "../text/errors.ts";

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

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
