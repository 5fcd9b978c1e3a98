/** In the order in which they run: a later one often needs what an earlier one made, and takes longer. */
export const GATE_KINDS = ["build", "typecheck", "lint", "test"] as const;

export type GateKind = (typeof GATE_KINDS)[number];

/** One toolchain that a folder uses. */
export interface Stack {
  name: string;
  gates: Partial<Record<GateKind, string>>;
  /** Installs the dependencies, and leaves every lock file as it is. */
  setup?: string;
}
