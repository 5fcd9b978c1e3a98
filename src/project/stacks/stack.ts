import type { CheckKind } from "../package-scripts.ts";

/** A formatter that the project plainly uses. */
export interface Formatter {
  name: string;
  /** Fails on an untidy file, and writes none. */
  check: string;
  /** Matches a command that runs it. */
  runs: RegExp;
  /** A command that fails when `check` would first install something. */
  isInstalled?: string;
}

/** One toolchain that a folder uses. */
export interface Stack {
  name: string;
  gates: Partial<Record<CheckKind, string>>;
  /** Only `arc init` makes a gate of it. */
  formatter?: Formatter;
  /** Installs the dependencies, and leaves every lock file as it is. */
  setup?: string;
}
