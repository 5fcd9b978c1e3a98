import type { EventScope } from "../journal/events.ts";
import type { Role } from "../journal/records.ts";
import { ArcError, EXIT } from "../text/errors.ts";
import { mask } from "../text/secrets.ts";
import { watchAgentGit } from "../workspace/agent-git.ts";
import { AGENT_GIT_ENV } from "../workspace/git-repairs.ts";
import type { Workspace } from "../workspace/workspace.ts";
import type { Agent, CallResult, Fault } from "./agent.ts";
import type { BudgetTracker } from "./budget.ts";
import { callOnce } from "./call.ts";
import type { CallSite } from "./call-usage.ts";
import { type AgentPool, pause } from "./pool.ts";
import { lastJsonBlock } from "./reply.ts";
import type { Route } from "./routing.ts";
import { type CallTarget, Conversation, reasonToRotate, type Session } from "./session.ts";

/** Something to ask of whichever agent is available. */
export interface AgentRequest {
  role: Role;
  route: Route;
  workspace: Workspace;
  scope?: EventScope;
  env?: Record<string, string>;
  storyBudget?: BudgetTracker;
  /** Ends this request alone. */
  signal?: AbortSignal;
  /** Without one, each call is a new session. */
  conversation?: Conversation;
  /** A new session's prompt holds the whole context. */
  prompt(session: { isNew: boolean; window: number; afterFault: boolean }): Promise<string>;
  onStart?(target: CallTarget): void;
}

export interface AgentAnswer extends CallResult {
  model: string;
  /** It came from a session that had earlier calls. */
  resumed: boolean;
  reply: unknown;
  /** The ref that keeps its edits, when they were taken back since it had merged the default branch. */
  undoneMerge?: string;
}

type CallerSite = CallSite & { budget: BudgetTracker; signal: AbortSignal };

const TRANSIENT_TRIES = 9;
const FIRST_BACKOFF_MS = 1000;
// A limit may strike each time in mid-work, and waiting for it does not bound what is paid.
const MOST_PAID_CALLS = 20;

/** The only way to an agent, for every role. It owns the pool, the run's budget and the sessions. */
export class AgentCaller {
  readonly pool: AgentPool;
  readonly budget: BudgetTracker;
  readonly #site: CallerSite;
  readonly #defaultRef: string | undefined;
  /** Those whose session is kept for another call. */
  readonly #kept = new Set<Conversation>();

  /** An agent's commits are taken off `defaultRef` again. */
  constructor(site: CallerSite, pool: AgentPool, defaultRef?: string) {
    this.pool = pool;
    this.budget = site.budget;
    this.#site = site;
    this.#defaultRef = defaultRef;
  }

  /** However it ends, git is repaired. An implementer's edits are captured, and any other role's are taken back. */
  async ask(request: AgentRequest): Promise<AgentAnswer> {
    const repair = await watchAgentGit(
      request.workspace,
      this.#defaultRef,
      this.#site.bus,
      request.role === "implement",
    );
    let undoneMerge: string | undefined;
    const answer = await this.#callUntilAnswered(request).finally(async () => {
      undoneMerge = await repair();
    });
    return { ...answer, undoneMerge };
  }

  /** Closes every session that was kept. */
  async close(): Promise<void> {
    await Promise.all([...this.#kept].map((conversation) => conversation.close()));
  }

  /** Outlasts the faults that are not the story's: limits, outages, a full context, a missing model. */
  async #callUntilAnswered(request: AgentRequest): Promise<AgentAnswer> {
    const { pool } = this;
    const { role, route, workspace, storyBudget, scope = {}, conversation = new Conversation() } = request;
    const env = { ...request.env, ...AGENT_GIT_ENV };
    const tell = (notice: string): void => this.#site.bus.warn(notice, scope.story_id);
    const budgets = storyBudget ? [this.budget, storyBudget] : [this.budget];
    const signal = AbortSignal.any([this.#site, request, ...budgets].flatMap((each) => each.signal ?? []));
    const faults: Fault["kind"][] = [];
    for (let paidCalls = 0; ; ) {
      signal.throwIfAborted();
      const agent = await pool.available(role, signal, (ms) => storyBudget?.excludeWait(ms));
      const target = { agent, model: pool.modelFor(agent, route, tell), cwd: workspace.root };
      if (faults.length === 0) request.onStart?.(target);
      const { session, resumed, prompt } = await this.#openSession(
        { ...request, env },
        conversation,
        target,
        faults.length > 0,
      );
      const onNoModelChoice = (): void => pool.noteNoModelChoice(agent, tell);
      const call = { role, scope, session, resumed, prompt, env, budgets, signal, onNoModelChoice };
      const result = await callOnce(this.#site, call).catch(async (error: unknown) => {
        await conversation.close();
        throw error;
      });
      const { fault } = result;
      conversation.noteResult(session, resumed, result);
      await this.#keepOrClose(request, conversation);
      if (result.ended === "aborted") signal.throwIfAborted();
      storyBudget?.signal.throwIfAborted();

      if (!fault) pool.noteSuccess(agent);
      else if (result.usedTokens && ++paidCalls >= MOST_PAID_CALLS) throw keepsFailing(agent, fault);
      if (fault?.kind === "refused" && faults.includes("refused") && !result.usedTokens) throw refusesAll(agent, fault);
      if (!fault || !(await this.#recover(request, target, fault, faults, signal)))
        return { ...result, model: session.model, resumed, reply: lastJsonBlock(result.message, prompt) };
      faults.push(fault.kind);
    }
  }

  async #keepOrClose(request: AgentRequest, conversation: Conversation): Promise<void> {
    const { session } = conversation;
    if (request.conversation && this.#mayResume(request) && session?.agent.resumable && !session.mustRotate)
      this.#kept.add(conversation);
    else await conversation.close();
  }

  #mayResume({ role }: AgentRequest): boolean {
    return role === "implement" && this.#site.config.session.reuse;
  }

  async #openSession(
    request: AgentRequest,
    conversation: Conversation,
    target: CallTarget,
    afterFault: boolean,
  ): Promise<{ session: Session; resumed: boolean; prompt: string }> {
    const { config, bus } = this.#site;
    const { role, scope, env = {} } = request;
    const { session } = conversation;
    if (session && this.#mayResume(request) && (session.agent.resumable || session.mustRotate === "overflow")) {
      const prompt = mask(await request.prompt({ isNew: false, window: session.window, afterFault }));
      const reason = await reasonToRotate(session, target, { prompt, env }, config.session.rotateAt);
      if (!reason) return { session, resumed: true, prompt };
      const size = { context_tokens: session.contextTokens, context_window: session.window };
      bus.emit({ event: "session_rotated", ...scope, session_id: session.id, model: session.model, reason, ...size });
    }
    const fresh = await conversation.begin(target, config.session);
    const prompt = mask(await request.prompt({ isNew: true, window: fresh.window, afterFault }));
    bus.emit({ event: "session_started", ...scope, session_id: fresh.id, model: fresh.model, role });
    return { session: fresh, resumed: false, prompt };
  }

  /** Deals with a fault, and says whether to call again. Throws when the run cannot go on. */
  async #recover(
    { role, storyBudget }: AgentRequest,
    { agent, model }: CallTarget,
    fault: Fault,
    earlier: readonly Fault["kind"][],
    signal: AbortSignal,
  ): Promise<boolean> {
    const { bus, config } = this.#site;
    const repeats = earlier.filter((kind) => kind === fault.kind).length;
    switch (fault.kind) {
      case "fatal":
        throw new ArcError(
          `${agent.name} cannot work: ${fault.message}\nOnce that is mended, \`arc run\` goes on from here. \`arc doctor\` checks the set-up.`,
        );
      case "rate_limit":
        this.pool.noteLimit(agent, role, fault, bus);
        return true;
      case "model_unavailable":
        this.pool.noteUnavailable(agent, model, fault);
        return true;
      case "context_overflow":
      case "session_lost":
      case "refused":
        // If a new session meets the same fault, another will too.
        return repeats === 0;
      case "transient": {
        const wait =
          fault.retryAfterSeconds === undefined ? FIRST_BACKOFF_MS * 2 ** repeats : fault.retryAfterSeconds * 1000;
        if (repeats >= TRANSIENT_TRIES || wait > config.timeouts.limitWait) throw keepsFailing(agent, fault);
        const until = new Date(Date.now() + wait).toISOString();
        bus.emit({ event: "limit_reached", agent: agent.name, reason: fault.message, until });
        storyBudget?.excludeWait(wait);
        await pause(wait, signal);
        return true;
      }
    }
  }
}

function keepsFailing({ name }: Agent, { message }: Fault): ArcError {
  return new ArcError(
    `${name} keeps failing: ${message}\nWhen its provider is back, \`arc run\` goes on from here.`,
    EXIT.limit,
  );
}

function refusesAll({ name }: Agent, { message }: Fault): ArcError {
  return new ArcError(
    `The provider of ${name} refuses even a new session: ${message}\nCheck the model and the agent's settings, or reword the story if it is the cause. Then \`arc run\` goes on from here.`,
  );
}
