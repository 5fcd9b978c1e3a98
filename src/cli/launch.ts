import { setFlagsFromString } from "node:v8";
import { CommanderError } from "commander";
import { ignoreHangupWithoutTerminal } from "../os/interrupt.ts";
import { ArcError, codeOf, EXIT, messageOf } from "../text/errors.ts";
import { printDiagnostic } from "./output.ts";
import { createProgram } from "./program.ts";

// ARC mostly waits for other programs, and the less memory it holds, the faster it starts each.
setFlagsFromString("--semi-space-growth-factor=1");

// A closed pipe or terminal, as in `arc run | head`, must not end a run halfway.
for (const stream of [process.stdout, process.stderr]) stream.on("error", () => {});
ignoreHangupWithoutTerminal();

try {
  await createProgram().parseAsync();
} catch (error) {
  process.exitCode = report(error);
}

function report(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.ok : EXIT.badInput;
  printDiagnostic(`error: ${messageOf(error)}${advice(error)}`);
  if (process.env.ARC_DEBUG && error instanceof Error) printDiagnostic(error.stack ?? "");
  return error instanceof ArcError ? error.exitCode : EXIT.badInput;
}

function advice(error: unknown): string {
  if (codeOf(error) === "ENOSPC" || /No space left on device|Out of diskspace/.test(messageOf(error))) {
    return "\nThe disk is full. Free some space, then run the same command again; no work is lost.";
  }
  if (error instanceof ArcError) return "";
  return codeOf(error)
    ? "\nMend that, then run the same command again."
    : "\nThis looks like a fault in ARC. ARC_DEBUG=1 shows where.";
}
