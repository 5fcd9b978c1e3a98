/** What a lint rule has to say. */
export interface Finding {
  rule: string;
  severity: "error" | "warning";
  message: string;
  /** A better way to put it. */
  suggestion: string;
  story?: string;
  line?: number;
}

/** A finding about a story, with the field and the item of that field (from 0) that it is about. */
export interface StoryFinding extends Finding {
  story: string;
  field?: "acceptanceCriteria" | "description" | "implementationNotes" | "files" | "riskLevel";
  item?: number;
}

/** What a rule says, before it is tied to a story or a line. */
export type Remark = Pick<Finding, "rule" | "message" | "suggestion">;
