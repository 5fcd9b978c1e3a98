import * as z from "zod";

const story = z.string();
const text = z.string();

const bodySchema = z.discriminatedUnion("kind", [
  z.object({ kind: z.literal("answer"), story, text }),
  z.object({ kind: z.literal("approve"), story }),
  z.object({ kind: z.literal("hint"), story, text }),
  z.object({ kind: z.literal("redo"), story, text }),
  z.object({ kind: z.literal("skip"), story, skipped: z.boolean() }),
  z.object({ kind: z.literal("add"), stories: z.array(z.looseObject({ id: z.string(), title: z.string() })) }),
]);

export const orderSchema = z.intersection(
  bodySchema,
  z.object({
    /** Ids sort by time. */
    id: z.string(),
    /** The backlog's `branchName`. */
    feature: z.string(),
  }),
);

/** What a person asks for. */
export type OrderBody = z.infer<typeof bodySchema>;

export type Order = z.infer<typeof orderSchema>;
