import type { Finding } from "../../spec/finding.ts";
import { count, oneLine } from "../../text/format.ts";
import { printDiagnostic } from "../output.ts";

/** Each finding at `file:line`, which editors and terminals turn into a link. A better way is not said twice in a row. */
function renderFindings(file: string, findings: Finding[]): string {
  return findings
    .map(({ file: own = file, line, severity, rule, story, message, suggestion }, index) => {
      const subject = story && !message.startsWith(`Story ${story}`) ? `${story}: ` : "";
      const advice = suggestion === findings[index - 1]?.suggestion ? "" : `\n  ${oneLine(suggestion)}`;
      return `${oneLine(own)}:${line ?? 1}: ${severity} [${rule}] ${oneLine(subject + message)}${advice}`;
    })
    .join("\n");
}

export function printFindings(file: string, findings: Finding[], write = printDiagnostic): void {
  if (findings.length > 0) write(`${renderFindings(file, findings)}\n`);
}

export function tally(findings: Finding[]): string {
  const errors = findings.filter(({ severity }) => severity === "error").length;
  return findings.length === 0
    ? "no findings"
    : `${count(errors, "error")}, ${count(findings.length - errors, "warning")}`;
}
