import { printable } from "../text/format.ts";
import { mask } from "../text/secrets.ts";

/** A result for people, on stdout. Control codes are removed, so users' text cannot steer the terminal. */
export function print(text: string): void {
  process.stdout.write(`${mask(printable(text))}\n`);
}

export function printJson(value: unknown): void {
  process.stdout.write(`${JSON.stringify(value, null, 2)}\n`);
}

/** A diagnostic, on stderr. */
export function printDiagnostic(text: string): void {
  process.stderr.write(`${mask(printable(text))}\n`);
}
