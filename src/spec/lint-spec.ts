import { oneLine } from "../text/format.ts";
import type { Finding } from "./finding.ts";
import { withoutIds } from "./ids.ts";
import type { Section } from "./markdown/sections.ts";
import type { Item, Spec } from "./model.ts";
import { lintPlaceholders } from "./rules/placeholders.ts";
import { lintTracing } from "./rules/tracing.ts";
import { findVagueness } from "./rules/vague.ts";

const EXPECTED: { sections: Section[]; heading: string; severity: Finding["severity"]; example: string }[] = [
  {
    sections: ["context"],
    heading: "Context",
    severity: "warning",
    example: "who has the problem, and what exists today",
  },
  {
    sections: ["FR", "NFR"],
    heading: "Functional Requirements",
    severity: "error",
    example: '"- FR-1: The cart MUST …"',
  },
  {
    sections: ["AC"],
    heading: "Acceptance Criteria",
    severity: "error",
    example: '"- AC-1 (FR-1): Given …, when …, then …"',
  },
  { sections: ["EC"], heading: "Edge Cases", severity: "warning", example: '"- EC-1: An empty cart totals 0"' },
  {
    sections: ["OS"],
    heading: "Out of Scope",
    severity: "warning",
    example: '"- OS-1: Gift cards, which billing owns"',
  },
];

const NUMBER = /(?<![\p{L}\d])\d|\b(?:zero|one|two|three|four|five|six|seven|eight|nine|ten)\b/iu;
const OBLIGATION = /\b(?:[Mm]ust|[Ss]hall|MUST|SHALL|SHOULD|MAY)\b/;

/** The faults that the text alone shows. `lintClaims` holds it against the code. */
export function lintSpec(spec: Spec): Finding[] {
  return [...lintSections(spec), ...lintTracing(spec), ...spec.items.flatMap(lintWording), ...lintPlaceholders(spec)];
}

function lintSections(spec: Spec): Finding[] {
  const findings = EXPECTED.flatMap(({ sections, heading, severity, example }): Finding[] => {
    const line = sections.map((section) => spec.sections.get(section)).find(Boolean);
    const filled = spec.items.some(({ kind }) => sections.includes(kind));
    if (filled || (line && severity === "warning")) return [];
    const message = line ? `The section "${heading}" lists nothing.` : `The spec has no section "${heading}".`;
    const suggestion = `Under "## ${heading}", write ${example}.`;
    return [{ rule: "missing-section", severity, line: line ?? 1, message, suggestion }];
  });
  if (spec.hasStatus) return findings;
  const suggestion = 'Under the title, write "**Status:** Draft".';
  return [
    { rule: "missing-section", severity: "warning", line: 1, message: "The spec has no status.", suggestion },
    ...findings,
  ];
}

function lintWording({ id, kind, text, line, numbered }: Item): Finding[] {
  const place = { severity: "warning", line } as const;
  const name = numbered ? id : `"${oneLine(text, 50)}"`;
  if (kind === "NFR" && !NUMBER.test(withoutIds(text))) {
    const suggestion = 'Give a figure to hold it against, as in "within 200 ms" or "0 secrets in the logs".';
    return [{ ...place, rule: "unmeasured-requirement", message: `${name} has no number.`, suggestion }];
  }
  if (kind === "FR" && numbered && !OBLIGATION.test(text)) {
    const suggestion = 'Write it as "The cart MUST …" or "The cart MUST NOT …".';
    return [{ ...place, rule: "weak-requirement", message: `${name} does not say what is required.`, suggestion }];
  }
  // Numbers in the Given and the When do not make the outcome any clearer.
  const outcome =
    withoutIds(text)
      .split(/\bthen\b/i)
      .at(-1) ?? "";
  const vagueness = kind === "AC" || kind === "EC" ? findVagueness(outcome.replace(/\([\s,]*\)/g, "")) : undefined;
  return vagueness ? [{ ...place, ...vagueness }] : [];
}
