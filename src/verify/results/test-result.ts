export interface TestResult {
  /** Unique within a run, and the same in another run, another checkout, and a run of only the test's file. */
  id: string;
  /** For people, with its suites and without its file: `cart > adds postage`. */
  name: string;
  /** Relative to the repository's root. */
  file?: string;
  /** Todo and expected failures are skipped. A test that passed on the runner's own retry has passed. */
  status: "passed" | "failed" | "skipped";
  /** `assertion` is any failure while the test ran; `load` is a file or package that could not be imported or compiled. */
  failure?: { kind: "assertion" | "load" | "timeout"; message: string };
}
