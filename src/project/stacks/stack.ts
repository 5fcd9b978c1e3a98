import type { CheckKind } from "../package-scripts.ts";

/** One toolchain that a folder uses. */
export interface Stack {
  name: string;
  gates: Partial<Record<CheckKind, string>>;
  /** Installs the dependencies, and leaves every lock file as it is. */
  setup?: string;
}
