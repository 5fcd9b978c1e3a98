import type { Finding } from "../spec/finding.ts";
import { count, oneLine } from "../system/text.ts";

/** Each finding at `file:line`, which editors and terminals turn into a link, with the better way under it. */
export function renderFindings(file: string, findings: Finding[]): string {
  return findings
    .map(({ line, severity, rule, story, message, suggestion }) => {
      const subject = story && !message.includes(story) ? `${story}: ` : "";
      return `${file}:${line ?? 1}: ${severity} [${rule}] ${oneLine(subject + message)}\n  ${oneLine(suggestion)}`;
    })
    .join("\n");
}

export function tally(findings: Finding[]): string {
  const errors = findings.filter(({ severity }) => severity === "error").length;
  return findings.length === 0
    ? "no findings"
    : `${count(errors, "error")}, ${count(findings.length - errors, "warning")}`;
}
