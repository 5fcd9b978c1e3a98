import type { Story } from "../../backlog/model.ts";
import type { Plan } from "../../spec/plan/assess.ts";
import type { CheckedClaim } from "../../spec/plan/reply.ts";
import { oneLine } from "../../text/format.ts";
import { renderTable } from "../../views/table.ts";

/** All that a person must see before they approve a plan. */
export function renderPlan({ stories, reply }: Plan): string {
  const rows = stories.map(({ id, title, complexity = "-", riskLevel = "-", dependsOn, files }) => [
    id,
    oneLine(title, 60),
    complexity,
    riskLevel,
    String(files.length),
    dependsOn.join(", "),
  ]);
  const waivers = stories.flatMap(({ id, allow }) => allow.map((glob) => `${oneLine(id)}  ${verbatim(glob)}`));
  return [
    renderTable(["Story", "Title", "Complexity", "Risk", "Files", "After"], rows),
    ...section("What the spec says about the code:", reply.claims.map(describeClaim)),
    ...section("Once you approve, these commands run in your shell:", stories.flatMap(commandsOf)),
    ...section("The guards are waived (`allow`) for these paths, so tests and gates there may be weakened:", waivers),
  ].join("\n\n");
}

function section(heading: string, lines: string[]): string[] {
  return lines.length === 0 ? [] : [[heading, ...lines].join("\n  ")];
}

function describeClaim({ status, claim, evidence }: CheckedClaim): string {
  return `${status.padEnd("contradicted".length)}  ${oneLine(evidence ? `${claim} (${evidence})` : claim)}`;
}

function commandsOf({ id, acceptanceCriteria }: Story): string[] {
  const commands = new Set(acceptanceCriteria.flatMap(({ verify }) => verify ?? []));
  return [...commands].map((command) => `${oneLine(id)}  ${verbatim(command)}`);
}

/** Whole and on one line, with what a terminal would hide spelled out. */
function verbatim(text: string): string {
  return text.replace(/[\p{Cc}\p{Cf}\u2028\u2029]/gu, (hidden) =>
    hidden === "\n" ? "\\n" : `\\u{${hidden.codePointAt(0)?.toString(16)}}`,
  );
}
