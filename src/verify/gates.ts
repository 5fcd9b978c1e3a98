import type { Gates } from "../config/schema.ts";
import type { EventScope } from "../journal/events.ts";
import { detectGates } from "../project/detect.ts";
import type { CheckResult } from "./check.ts";
import type { Checker } from "./checker.ts";

/** A run's gates. They are read before any agent starts, except in a new project, where the first story that has some fixes them. */
export class GateSet {
  /** Gates that were red at the baseline, and may stay so until they first pass. */
  readonly deferred = new Set<string>();
  #gates: Gates | undefined;

  /** Undefined means that there are none yet. */
  constructor(gates: Gates | undefined) {
    this.#gates = gates;
  }

  get current(): Gates {
    return this.#gates ?? {};
  }

  get isOpen(): boolean {
    return this.#gates === undefined;
  }

  /** The gates for work in `root`. `earlier` are those of the story's last attempt, which a retry cannot take away. */
  forWorkIn(root: string, earlier: Gates = {}): Gates {
    return this.#gates ?? { ...detectGates(root), ...earlier };
  }

  /** Notes the gates that a landed story passed. Says whether that fixed them. */
  notePassed(gates: Gates, passed: readonly string[]): boolean {
    for (const name of passed) this.deferred.delete(name);
    if (this.#gates !== undefined || passed.length === 0) return false;
    this.#gates = gates;
    return true;
  }
}

/** Runs gates in order, up to the first failure that is not tolerated. */
export async function runGates(
  checker: Checker,
  gates: Gates,
  scope: EventScope,
  retries: number,
  isTolerated: (name: string) => boolean,
): Promise<CheckResult[]> {
  const results: CheckResult[] = [];
  for (const [name, command] of Object.entries(gates)) {
    const result = await checker.run({ name, command }, scope, retries);
    results.push(result);
    if (!result.passed && !isTolerated(name)) break;
  }
  return results;
}
