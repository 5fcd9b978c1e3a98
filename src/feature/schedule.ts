import TinyQueue from "tinyqueue";
import { chainLengths } from "../backlog/graph.ts";
import { isOpen, type Story } from "../backlog/model.ts";
import { globsOverlap } from "../text/globs.ts";

export interface ScheduleRules {
  parallel: boolean;
  /** From `--story`: only these run, in whatever order their dependencies allow. */
  only?: ReadonlySet<string>;
  /** Stories that wait for a person. */
  waiting: ReadonlySet<string>;
}

interface Entry {
  story: Story;
  position: number;
  chain: number;
  missing: number;
  dependents: Entry[];
}

// Bounds the search for a story that overlaps none of the running ones.
const LOOK_AHEAD = 200;

/** Decides which story runs next. It touches nothing, so a dry run uses it too. */
export class Schedule {
  readonly #entries = new Map<string, Entry>();
  readonly #ready = new TinyQueue<Entry>([], compare);
  readonly #priorityIsOrder: boolean;
  #heldAfter = Number.POSITIVE_INFINITY;

  constructor(stories: readonly Story[], { parallel, only, waiting }: ScheduleRules) {
    this.#priorityIsOrder = declaresNoDependency(stories) && only === undefined;
    const chains = parallel ? chainLengths([...stories]) : undefined;
    const open = stories.filter((story) => !story.passes);
    for (const [position, story] of open.entries()) {
      this.#entries.set(story.id, { story, position, chain: chains?.get(story.id) ?? 0, missing: 0, dependents: [] });
    }
    const prerequisites = prerequisitesIn(stories);
    for (const entry of this.#entries.values()) {
      const { story } = entry;
      if (waiting.has(story.id) && !story.skipped) this.stopped(story);
      if (story.skipped || waiting.has(story.id) || (only && !only.has(story.id) && story.addedBy !== "baseline"))
        continue;
      const needed = prerequisites(story).flatMap((id) => this.#entries.get(id) ?? []);
      for (const dependency of needed) dependency.dependents.push(entry);
      entry.missing = needed.length;
      if (entry.missing === 0) this.#ready.push(entry);
    }
  }

  /** Takes the best ready story whose files overlap none of those that are running. */
  take(running: readonly Story[] = []): Story | undefined {
    const passedOver: Entry[] = [];
    let found: Story | undefined;
    while (!found && passedOver.length < LOOK_AHEAD) {
      const entry = this.#ready.pop();
      if (!entry || entry.story.priority > this.#heldAfter) break;
      if (running.some(({ files }) => globsOverlap(files, entry.story.files))) passedOver.push(entry);
      else found = entry.story;
    }
    for (const entry of passedOver) this.#ready.push(entry);
    return found;
  }

  passed({ id }: Story): void {
    for (const dependent of this.#entries.get(id)?.dependents ?? [])
      if (--dependent.missing === 0) this.#ready.push(dependent);
  }

  /** The story failed, or waits for a person. */
  stopped({ priority }: Story): void {
    if (this.#priorityIsOrder) this.#heldAfter = Math.min(this.#heldAfter, priority);
  }
}

/** In such a backlog, priority is the only statement of what builds on what. */
export function declaresNoDependency(stories: readonly Story[]): boolean {
  return stories.every(({ dependsOn }) => dependsOn.length === 0);
}

export function orderWarnings(stories: readonly Story[], slots: number): string[] {
  const open = stories.filter(isOpen);
  if (slots === 1 || open.length < 2 || !declaresNoDependency(stories)) return [];
  return [
    "This backlog declares no dependency, so stories run together whatever their priority. If some build on others, add dependsOn, or run one at a time.",
  ];
}

/** A story's dependencies, and the story that mends a red baseline, which all others need. */
export function prerequisitesIn(stories: readonly Story[]): (story: Story) => string[] {
  const menders = stories.filter((story) => story.addedBy === "baseline" && isOpen(story)).map(({ id }) => id);
  return (story) => (story.addedBy === "baseline" ? story.dependsOn : [...new Set([...story.dependsOn, ...menders])]);
}

function compare(a: Entry, b: Entry): number {
  // Two stories without a priority give NaN, which passes the choice on like a tie.
  return a.story.priority - b.story.priority || b.chain - a.chain || a.position - b.position;
}
