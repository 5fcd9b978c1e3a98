import { oneLine } from "../../text/format.ts";
import type { Finding } from "../finding.ts";
import { idsIn } from "../ids.ts";
import type { Spec } from "../model.ts";

const MARKER = /\b(?:TODO|TBD|TBC|FIXME|XXX)\b|\?{3}|\b[Ll]orem ipsum\b|\b[Tt]o be (?:determined|decided|defined)\b/;
/** Such as [describe the user], [DATE], <your name> and {{name}}. Links, check boxes and HTML tags are none. */
const BLANK =
  /(?<![\w\]])\[(?:\p{L}[^[\]]{0,200} [^[\]]{1,200}|[A-Z_]{4,}|placeholder|name|date|title)\](?![([:])|(?<!\w)<\p{L}+ [\p{L} ,]{1,200}>|\{\{[^{}]{1,200}\}\}/u;
const CLARIFICATION = /\[NEEDS CLARIFICATION[^\]]{0,500}\]?/i;
const SETTLED = /^\[x\]|^~~|\b(?:resolved|answer(?:ed)?|decided|decision)\s*[:)\]]|\nA:/i;

/** Placeholders and open questions: where an agent would have to guess. */
export function lintPlaceholders({ blocks, questions }: Spec): Finding[] {
  const asked = questions.filter(({ text }) => !SETTLED.test(text) && !MARKER.test(text) && !CLARIFICATION.test(text));
  const marked = blocks.flatMap(({ kind, text, line }) =>
    text.split("\n").flatMap((each, offset) => lintLine(each, line + offset, kind === "code")),
  );
  return [...marked, ...asked.map(({ text, line }) => openQuestion(text, line))];
}

function lintLine(text: string, line: number, isCode: boolean): Finding[] {
  const prose = text.replace(/`[^`]*`|"[^"]*"/g, '""');
  const question = CLARIFICATION.exec(text)?.[0];
  if (question) return [openQuestion(question, line)];
  const blank = isCode ? undefined : BLANK.exec(prose)?.[0];
  const found = MARKER.exec(prose)?.[0] ?? (blank && idsIn(blank).length === 0 ? blank : undefined);
  if (!found) return [];
  return [
    {
      rule: "placeholder",
      severity: "error",
      line,
      message: `"${oneLine(found, 40)}" is still to be filled in: ${oneLine(text, 80)}`,
      suggestion: "Write what is meant, or delete it.",
    },
  ];
}

function openQuestion(text: string, line: number): Finding {
  return {
    rule: "open-question",
    severity: "warning",
    line,
    message: `This is still open: ${oneLine(text, 100)}`,
    suggestion: 'Answer it, and move the answer to "Decisions".',
  };
}
