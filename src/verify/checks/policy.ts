import type { Story } from "../../backlog/model.ts";
import type { Gates } from "../../config/schema.ts";
import type { Command } from "../../os/process.ts";
import { detectGates } from "../../project/detect.ts";
import { planCriteria } from "../criteria.ts";
import { commandText } from "./check.ts";

interface CheckRules {
  gates?: Gates;
  deferredGates: string[];
  byProducts: string[];
}

/** What a run holds every story to. It is read before any agent starts, and only landed stories add to it. */
export class CheckPolicy {
  /** Gates that were red at the baseline, and may stay so until they first pass. */
  readonly deferred: Set<string>;
  /** Files that the gates create. An agent that runs the gates creates them too, and they are not its work. */
  readonly byProducts: Set<string>;
  readonly #guarded = new Map<string, Command>();
  #gates: Gates | undefined;

  /** A new project has no gates yet. There, the first story that passes some fixes them. */
  constructor(rules: Partial<CheckRules>, stories: readonly Story[], root: string) {
    this.#gates = rules.gates;
    this.deferred = new Set(rules.deferredGates);
    this.byProducts = new Set(rules.byProducts);
    for (const story of stories) this.#guard(story, this.gates, root);
  }

  get gates(): Gates {
    return this.#gates ?? {};
  }

  /** What a worker must be told to check in the same way. */
  get rules(): CheckRules {
    return { gates: this.#gates, deferredGates: [...this.deferred], byProducts: [...this.byProducts] };
  }

  /** Every story's criterion commands, whose scripts no story may weaken. */
  get guardedCommands(): Command[] {
    return [...this.#guarded.values()];
  }

  /** The gates for work in `root`. `earlier` are those of the story's last attempt, which a retry cannot take away. */
  gatesFor(root: string, earlier: Gates): Gates {
    return this.#gates ?? { ...detectGates(root), ...earlier };
  }

  /** Notes what a landed story passed, and guards the scripts that it created. Says whether that fixed the gates. */
  noteLanded(story: Story, gates: Gates, passed: readonly string[], root: string): boolean {
    this.#guard(story, gates, root);
    for (const name of passed) this.deferred.delete(name);
    if (this.#gates !== undefined || passed.length === 0) return false;
    this.#gates = gates;
    return true;
  }

  #guard(story: Story, gates: Gates, root: string): void {
    for (const check of planCriteria(story, gates, root).flatMap(({ checks }) => checks))
      if ("command" in check) this.#guarded.set(commandText(check.command), check.command);
  }
}
