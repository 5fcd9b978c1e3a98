import type { Fields } from "../../fields/names.ts";
import type { Section } from "./outline.ts";

/** A story made from Markdown, with the lines that it came from. */
export interface Draft {
  line: number;
  /** The sections whose text it holds. */
  covers: readonly Section[];
  criteria: { text: string; line: number }[];
  fields: Fields;
}
