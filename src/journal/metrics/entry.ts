import * as z from "zod";

const text = z.string().optional();
const amount = z.number().nonnegative().nullish();

// Looser than the events' own schemas: a journal may come from another version, which wrote fewer fields.
export const entrySchema = z.object({
  event: z.string(),
  timestamp: text,
  run_id: text,
  feature: text,
  branch: text,
  story_id: z.string().nullish(),
  title: z.string().nullish(),
  complexity: z.string().nullish(),
  role: text,
  model: z.string().nullish(),
  reason: text,
  estimated_tokens: amount,
  input_tokens: amount,
  output_tokens: amount,
  cached_tokens: amount,
  cost_usd: amount,
  estimated: z.boolean().optional(),
  duration_ms: z.number().optional(),
  // Only the original ARC writes these.
  duration_seconds: amount,
  estimated_output_tokens: amount,
  retries_remaining: amount,
});

/** What the metrics read of an event. */
export type Entry = z.infer<typeof entrySchema>;
