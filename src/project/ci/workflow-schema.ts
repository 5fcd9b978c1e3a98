import * as z from "zod";

const text = z.union([z.string(), z.number(), z.boolean()]).transform(String);
const optionalText = text.optional().catch(undefined);
const texts = z.record(z.string(), text.catch("")).catch({});
const mapping = z.record(z.string(), z.unknown());
const defaults = z
  .object({ run: texts })
  .transform(({ run }) => run)
  .catch({});

const stepSchema = z.object({
  run: optionalText,
  uses: optionalText,
  if: optionalText,
  shell: optionalText,
  with: texts,
  env: texts,
  "working-directory": optionalText,
  "continue-on-error": z.unknown().optional(),
});
const steps = z.array(stepSchema.catch({ with: {}, env: {} })).catch([]);

const jobSchema = z.object({
  steps,
  defaults,
  env: texts,
  if: optionalText,
  "runs-on": optionalText,
  services: mapping.catch({}),
  "continue-on-error": z.unknown().optional(),
  strategy: z.object({ matrix: mapping }).catch({ matrix: {} }),
});

/** What ARC reads of a workflow. A part that it does not understand counts as absent. */
export const workflowSchema = z.object({
  on: z
    .union([z.string().transform((event) => [event]), z.array(z.string())])
    .transform((events): Record<string, unknown> => Object.fromEntries(events.map((event) => [event, null])))
    .or(mapping)
    .catch({}),
  defaults,
  env: texts,
  jobs: z.record(z.string(), jobSchema.optional().catch(undefined)),
});

export const actionSchema = z.object({ runs: z.object({ steps }) });

export type Job = z.output<typeof jobSchema>;
export type JobStep = z.output<typeof stepSchema>;
export type Workflow = z.output<typeof workflowSchema>;
