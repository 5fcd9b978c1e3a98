import type { Fields } from "../../fields/names.ts";

/** A story made from Markdown, with the lines that it came from. */
export interface Draft {
  line: number;
  criteria: { text: string; line: number }[];
  fields: Fields;
}
