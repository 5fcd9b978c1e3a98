import TinyQueue from "tinyqueue";
import { chainLengths, parallelGroups, topologicalOrder } from "../backlog/graph.ts";
import { isOpen, type Story } from "../backlog/model.ts";
import type { History } from "../journal/history.ts";
import { globsOverlap } from "../text/globs.ts";

export type StoryState = "passed" | "ready" | "running" | "pending" | "failed" | "skipped" | "blocked" | "waiting";

export interface StoryStatus {
  state: StoryState;
  /** For a story that is pending or blocked, the one that it is behind. */
  behind?: string;
  /** It was skipped, or depends on one that was. */
  leftOut: boolean;
}

interface Rules {
  parallel?: boolean;
  /** From `--story`: only these run, in whatever order their dependencies allow. */
  only?: ReadonlySet<string>;
  /** The id of the run that is at work now, if any. */
  liveRun?: string;
  /** Whether a story that has failed may not have another turn. */
  hasHadTurn?(id: string): boolean;
}

interface Entry {
  story: Story;
  position: number;
  chain: number;
  group: number;
  /** Undefined while it depends on the others' states. */
  state?: StoryState;
  /** It has not had its turn, and may. A story that failed in an earlier run gets another. */
  mayRun: boolean;
  /** Those that it needs, and that have not passed. */
  needs: Set<Entry>;
  dependents: Entry[];
}

// Bounds the search for a story that overlaps none of the running ones.
const LOOK_AHEAD = 200;

/** Says what state each story is in, and which runs next. It touches nothing, so `arc status` and a dry run use it too. */
export class StoryStates {
  readonly #entries = new Map<string, Entry>();
  readonly #ready = new TinyQueue<Entry>([], compare);
  readonly #stopped = new Set<Entry>();
  readonly #priorityIsOrder: boolean;
  #statuses: Map<string, StoryStatus> | undefined;

  constructor(
    stories: readonly Story[],
    history: Pick<History, "stateOf">,
    { parallel, only, liveRun, hasHadTurn }: Rules = {},
  ) {
    this.#priorityIsOrder = declaresNoDependency(stories) && only === undefined;
    const chains = parallel ? chainLengths([...stories]) : undefined;
    const groups = parallel ? parallelGroups(stories) : undefined;
    for (const [position, story] of stories.entries()) {
      const { id, passes, skipped } = story;
      const state = passes ? "passed" : skipped ? "skipped" : history.stateOf(id, liveRun);
      const mayRun =
        (!state || (state === "failed" && !hasHadTurn?.(id))) && (!only || only.has(id) || mendsBaseline(story));
      const chain = chains?.get(id) ?? 0;
      const group = groups?.get(id) ?? 0;
      this.#entries.set(id, { story, position, chain, group, state, mayRun, needs: new Set(), dependents: [] });
    }
    const menders = stories.filter((story) => mendsBaseline(story) && isOpen(story)).map(({ id }) => id);
    for (const entry of this.#entries.values()) {
      const ids = [...entry.story.dependsOn, ...(mendsBaseline(entry.story) ? [] : menders)];
      entry.needs = new Set(ids.flatMap((id) => this.#entries.get(id) ?? []).filter(({ state }) => state !== "passed"));
      for (const need of entry.needs) need.dependents.push(entry);
      if (entry.needs.size === 0) this.#ready.push(entry);
      if (entry.state === "failed" || entry.state === "waiting") this.#stopped.add(entry);
    }
  }

  status(id: string): StoryStatus {
    this.#statuses ??= this.#deriveStatuses();
    return this.#statuses.get(id) ?? { state: "pending", leftOut: false };
  }

  /** The states of the stories that have neither passed nor been left out. */
  unsettled(among?: ReadonlySet<string>): StoryState[] {
    const statuses = [...(among ?? this.#entries.keys())].map((id) => this.status(id));
    return statuses.filter((status) => !isSettled(status)).map(({ state }) => state);
  }

  /** The best story that can run now: its files overlap none that is running, and no earlier group has one that can still run. */
  next(running: readonly Story[] = []): Story | undefined {
    const holder = this.#holder();
    const seen: Entry[] = [];
    let group = Math.min(...running.map(({ id }) => this.#entries.get(id)?.group ?? 0));
    let found: Story | undefined;
    while (!found && seen.length < LOOK_AHEAD) {
      const entry = this.#ready.pop();
      if (!entry) break;
      if (!entry.mayRun) continue;
      seen.push(entry);
      if (holds(holder, entry.story)) continue;
      group = Math.min(group, entry.group);
      if (entry.group > group) break;
      if (!running.some(({ files }) => globsOverlap(files, entry.story.files))) found = entry.story;
    }
    for (const entry of seen) this.#ready.push(entry);
    return found;
  }

  update(id: string, state: "running" | "passed" | "failed" | "waiting"): void {
    const entry = this.#entries.get(id);
    if (!entry) return;
    Object.assign(entry, { state, mayRun: false });
    this.#statuses = undefined;
    if (state === "failed" || state === "waiting") this.#stopped.add(entry);
    else this.#stopped.delete(entry);
    for (const dependent of state === "passed" ? entry.dependents : [])
      if (dependent.needs.delete(entry) && dependent.needs.size === 0) this.#ready.push(dependent);
  }

  /** The stopped story that holds back all of a later priority. */
  #holder(): Story | undefined {
    return this.#priorityIsOrder ? [...this.#stopped].sort(byPriority)[0]?.story : undefined;
  }

  #deriveStatuses(): Map<string, StoryStatus> {
    const statuses = new Map<string, StoryStatus>();
    const stories = [...this.#entries.values()].map(({ story }) => story);
    const holder = this.#holder();
    // Each comes after all that it may be behind.
    for (const story of [...(holder ? [holder] : []), ...stories.filter(mendsBaseline), ...topologicalOrder(stories)]) {
      const { state, needs = [] } = this.#entries.get(story.id) ?? {};
      const ahead = [...[...needs].map((need) => need.story.id), ...(holds(holder, story) ? [holder.id] : [])];
      const blocker = ahead.find((id) => ["failed", "skipped", "blocked"].includes(statuses.get(id)?.state ?? ""));
      const behind = blocker ?? ahead[0];
      const leftOut = state === "skipped" || (state !== "passed" && ahead.some((id) => statuses.get(id)?.leftOut));
      const derived = blocker !== undefined ? "blocked" : behind !== undefined ? "pending" : "ready";
      statuses.set(story.id, state ? { state, leftOut } : { state: derived, behind, leftOut });
    }
    return statuses;
  }
}

export function isSettled({ state, leftOut }: StoryStatus): boolean {
  return state === "passed" || leftOut;
}

export function orderWarnings(stories: readonly Story[], slots: number): string[] {
  const hasGroups = stories.some(({ parallelGroup }) => parallelGroup !== undefined);
  if (slots === 1 || stories.filter(isOpen).length < 2 || !declaresNoDependency(stories) || hasGroups) return [];
  return [
    "This backlog declares no dependency, so stories run together whatever their priority. If some build on others, add dependsOn, or run one at a time.",
  ];
}

/** In such a backlog, priority is the only statement of what builds on what. */
function declaresNoDependency(stories: readonly Story[]): boolean {
  return stories.every(({ dependsOn }) => dependsOn.length === 0);
}

/** All other stories need one that does. */
function mendsBaseline({ addedBy }: Story): boolean {
  return addedBy === "baseline";
}

function holds(holder: Story | undefined, { priority }: Story): holder is Story {
  return holder !== undefined && holder.priority < priority;
}

function compare(a: Entry, b: Entry): number {
  return a.group - b.group || byPriority(a, b);
}

function byPriority(a: Entry, b: Entry): number {
  // Two stories without a priority give NaN, which passes the choice on like a tie.
  return a.story.priority - b.story.priority || b.chain - a.chain || a.position - b.position;
}
