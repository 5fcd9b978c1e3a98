/** What a lint rule has to say. */
export interface Finding {
  rule: string;
  severity: "error" | "warning";
  message: string;
  /** A better way to put it. */
  suggestion: string;
  story?: string;
  /** In a folder of stories, the file that the line is in. */
  file?: string;
  line?: number;
}

/** A finding about a story, with the field and the item of that field (from 0) that it is about. */
export interface StoryFinding extends Finding {
  story: string;
  field?: "acceptanceCriteria" | "description" | "implementationNotes" | "notes" | "files" | "riskLevel";
  item?: number;
}

/** What a rule says, before it is tied to a story or a line. */
export type Remark = Pick<Finding, "rule" | "message" | "suggestion">;

export function inFileOrder(findings: Finding[]): Finding[] {
  return findings.toSorted(
    (a, b) => (a.file ?? "").localeCompare(b.file ?? "", "en", { numeric: true }) || (a.line ?? 0) - (b.line ?? 0),
  );
}

/** A finding on one line, for a prompt. */
export function describeFinding({ story, line, message, suggestion }: Finding): string {
  const place = story ? `Story ${story}: ` : line ? `Line ${line}: ` : "";
  return `${place}${message}${/[.?…]$/.test(message) ? "" : "."} ${suggestion}`.trim();
}
