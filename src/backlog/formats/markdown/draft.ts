import type { Statement } from "../../prose/split.ts";
import type { Section } from "./outline.ts";

/** A story made from Markdown, with the lines that it came from. */
export interface Draft {
  line: number;
  /** The sections that its tasks stand in. */
  places: readonly Section[];
  /** The sections whose text it holds. */
  covers: readonly Section[];
  criteria: { text: string; line: number }[];
  fields: {
    id?: string;
    title: string;
    description: string;
    dependsOn: string[];
    implementationNotes: string[];
    /** Absent when the status is to decide. */
    passes?: boolean;
    status?: string;
    [other: string]: unknown;
  };
}

export function criterionOf({ text, lines: [first] }: Statement): Draft["criteria"][number] {
  return { text, line: first.number };
}
