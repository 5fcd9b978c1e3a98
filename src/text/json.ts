import type * as z from "zod";
import { orUndefined } from "./errors.ts";

/** Undefined unless the text is a JSON object or list that fits the schema. */
export function parseJson<T>(text: string | null | undefined, schema: z.ZodType<T>): T | undefined {
  // Agents print many lines that are no JSON, and a throw for each would be slow.
  return text && /^\s*[{[]/.test(text) ? orUndefined(() => schema.safeParse(JSON.parse(text)).data) : undefined;
}
