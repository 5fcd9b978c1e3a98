import * as z from "zod";

export const testResultSchema = z.object({
  /** Unique within a run, and the same in another run, another checkout, and a run of only the test's file. */
  id: z.string(),
  /** For people, with its suites and without its file: `cart > adds postage`. */
  name: z.string(),
  /** Relative to the repository's root. */
  file: z.string().optional(),
  /** Todo and expected failures are skipped. A test that passed on the runner's own retry has passed. */
  status: z.enum(["passed", "failed", "skipped"]),
  /** `assertion` is any failure while the test ran; `load` is a file or package that could not be imported or compiled. */
  failure: z.object({ kind: z.enum(["assertion", "load", "timeout"]), message: z.string() }).optional(),
});

export type TestResult = z.infer<typeof testResultSchema>;
