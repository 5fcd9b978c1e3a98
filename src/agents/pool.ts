import { setTimeout as sleep } from "node:timers/promises";
import type { Config } from "../config/schema.ts";
import type { EventBus } from "../journal/bus.ts";
import type { Role } from "../journal/records.ts";
import { awakeNow } from "../os/clock.ts";
import { PATHS } from "../os/layout.ts";
import { ArcError, EXIT } from "../text/errors.ts";
import { formatDuration } from "../text/figures.ts";
import { type Agent, type Fault, OWN_MODEL } from "./agent.ts";
import { resolveAgent } from "./registry.ts";
import { candidateModels, type Route } from "./routing.ts";

interface Pause {
  /** By `awakeNow`, so that a sleep does not count against `limitWait`. */
  since: number;
  until: number;
  /** Limits in a row, which lengthen a wait that has no stated end. */
  count: number;
  message: string;
}

/** Where the machines of one run tell each other of limits. */
export interface SharedLimits {
  tell(agent: string, ms: number, message: string): void;
  hear(agent: string): Promise<{ ms: number; message: string } | undefined>;
}

const FIRST_GUESS_MS = 30_000;
const LONGEST_GUESS_MS = 15 * 60_000;
const SHORTEST_WAIT_MS = 1000;

/** The agents of a run, and which of them and of their models can be used now. All slots share it, so one limit pauses all. */
export class AgentPool {
  sharedLimits: SharedLimits | undefined;
  readonly #config: Config;
  readonly #root: string;
  readonly #resolve: typeof resolveAgent;
  readonly #firstName: string | undefined;
  readonly #agents = new Map<string | undefined, Agent>();
  readonly #pauses = new Map<string, Pause>();
  /** The agent's own words for why it cannot use a model. */
  readonly #unavailable = new Map<string, string>();
  readonly #withoutChoice = new Set<string>();
  readonly #told = new Set<string>();

  constructor(config: Config, root: string, firstName?: string, resolve: typeof resolveAgent = resolveAgent) {
    this.#resolve = resolve;
    this.#config = config;
    this.#root = root;
    this.#firstName = firstName;
  }

  get first(): Agent {
    return this.#agent(this.#firstName);
  }

  /** The agents that may take a role, best first. Throws when one is not installed. */
  agentsFor(role: Role): Agent[] {
    const { review, fallback } = this.#config;
    const best = role === "review" && review.agent ? this.#agent(review.agent) : this.first;
    return [best, ...fallback.map((name) => this.#agent(name)).filter(({ name }) => name !== best.name)];
  }

  /** The best agent that is not at a limit. When all are, it waits, or stops the run if that would pass `limitWait`. */
  async available(role: Role, signal: AbortSignal, onWait: (ms: number) => void): Promise<Agent> {
    for (;;) {
      const agentsFor = this.agentsFor(role);
      const free = agentsFor.find((agent) => this.#isFree(agent));
      if (free) {
        const heard = await this.sharedLimits?.hear(free.name);
        if (!heard) return free;
        const { since = awakeNow(), count = 0 } = this.#pauses.get(free.name) ?? {};
        this.#pauses.set(free.name, { since, count, until: Date.now() + heard.ms, message: heard.message });
        continue;
      }
      const pauses = agentsFor.flatMap(({ name }) => this.#pauses.get(name) ?? []);
      const soonest = pauses.reduce((best, pause) => (pause.until < best.until ? pause : best));
      const waited = awakeNow() - Math.max(...pauses.map(({ since }) => since));
      if (waited + soonest.until - Date.now() > this.#config.timeouts.limitWait) throw limitTooLong(soonest);
      // In steps, so that a machine that slept does not oversleep.
      while (Date.now() < soonest.until) {
        const step = Math.min(soonest.until - Date.now(), 60_000);
        onWait(step);
        await pause(step, signal);
      }
    }
  }

  noteLimit(agent: Agent, role: Role, { message, retryAfterSeconds }: Fault, bus: EventBus): void {
    const now = Date.now();
    const { since = awakeNow(), count = 0, until: earlier = 0 } = this.#pauses.get(agent.name) ?? {};
    const wait =
      retryAfterSeconds === undefined
        ? Math.min(FIRST_GUESS_MS * 2 ** count, LONGEST_GUESS_MS)
        : retryAfterSeconds * 1000;
    const until = Math.max(earlier, now + Math.max(wait, SHORTEST_WAIT_MS));
    this.#pauses.set(agent.name, { since, until, count: earlier > now ? count : count + 1, message });
    this.sharedLimits?.tell(agent.name, Math.min(until - now, LONGEST_GUESS_MS), message);
    const fallback = this.agentsFor(role).find((other) => this.#isFree(other))?.name;
    bus.emit({
      event: "limit_reached",
      agent: agent.name,
      reason: message,
      until: new Date(until).toISOString(),
      fallback,
    });
  }

  noteSuccess(agent: Agent): void {
    if (this.#isFree(agent)) this.#pauses.delete(agent.name);
  }

  noteUnavailable(agent: Agent, model: string, { message }: Fault): void {
    this.#unavailable.set(`${agent.name} ${model}`, message);
  }

  /** From now on, every route leads to the agent's own model. `tell` is called the first time. */
  noteNoModelChoice({ name }: Agent, tell: (notice: string) => void): void {
    if (!this.#withoutChoice.has(name))
      tell(
        `${name} lets ARC choose no model, so it uses its own for all work. Set that in the agent, or in agents.${name}.args.`,
      );
    this.#withoutChoice.add(name);
  }

  /** The model for a route. `tell` is called once for each model that had to give way. */
  modelFor(agent: Agent, route: Route, tell: (notice: string) => void): string {
    if (this.#withoutChoice.has(agent.name)) return OWN_MODEL;
    const candidates = [
      ...candidateModels(route, agent, agent.name === this.first.name),
      agent.defaultModels?.[route.tier] ?? agent.models.standard,
      agent.models.standard,
    ];
    const wanted = route.fixed?.model ?? agent.models[route.tier];
    const reason = this.#unavailable.get(`${agent.name} ${wanted}`);
    const quoted = reason ? `\nThe reason given: ${reason}` : "";
    const model = candidates.find((candidate) => !this.#unavailable.has(`${agent.name} ${candidate}`));
    if (model === undefined) {
      throw new ArcError(
        `${agent.name} cannot use ${[...new Set(candidates)].join(" or ")} on this account. Set \`models\` in ${PATHS.config} to some that it can, or log in to their provider. \`arc doctor\` checks both.${quoted}`,
      );
    }
    const why = candidates.includes(wanted)
      ? `${wanted} is not available to this account`
      : `${agent.name} does not offer ${wanted}`;
    const notice = `${why}, so ${model} takes its place.`;
    if (model !== wanted && !this.#told.has(notice)) tell(notice + quoted);
    this.#told.add(notice);
    return model;
  }

  #isFree({ name }: Agent): boolean {
    return (this.#pauses.get(name)?.until ?? 0) <= Date.now();
  }

  #agent(name: string | undefined): Agent {
    const agent = this.#agents.get(name) ?? this.#resolve(name, this.#config, this.#root);
    this.#agents.set(name, agent);
    return agent;
  }
}

/** Sleeps, and throws the signal's own reason when it is cut short. */
export async function pause(ms: number, signal: AbortSignal): Promise<void> {
  await sleep(ms, undefined, { signal }).catch(() => signal.throwIfAborted());
}

function limitTooLong({ message, until }: Pause): ArcError {
  return new ArcError(
    `The provider's limit lasts longer than timeouts.limitWait: ${message}\nTry \`arc run\` again in ${formatDuration(until - Date.now())}; it goes on from here.`,
    EXIT.limit,
  );
}
