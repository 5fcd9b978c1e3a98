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
  /** Matches the files of its language. A task runner, such as make, has none. */
  sources?: RegExp;
  /** Matches a command that runs one of its tools. */
  runs?: RegExp;
  gates: Partial<Record<CheckKind, string>>;
  /** Only `arc init` makes a gate of it. */
  formatter?: Formatter;
  /** The command that starts a tool, in the project's environment if it is installed there. */
  launch?(tool: string): string;
  /** Installs the dependencies, and leaves every lock file as it is. */
  setup?: string;
}
