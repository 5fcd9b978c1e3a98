import { randomUUID } from "node:crypto";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { expect, onTestFinished } from "vitest";
import type { Agent } from "../../src/agents/agent.ts";
import { BudgetTracker } from "../../src/agents/budget.ts";
import { AgentCaller, type AgentRequest } from "../../src/agents/caller.ts";
import { AgentPool } from "../../src/agents/pool.ts";
import { loadConfig } from "../../src/config/load.ts";
import { loadOverview, overviewAfter } from "../../src/feature/overview.ts";
import { openRepository } from "../../src/git/repository.ts";
import type { JournalEvent } from "../../src/journal/events.ts";
import { runRounds } from "../../src/run/rounds.ts";
import type { Run } from "../../src/run/run.ts";
import { openBus } from "../../src/run/start/control.ts";
import { openRun } from "../../src/run/start/open-run.ts";
import type { RunRequest } from "../../src/run/start/preflight.ts";
import { lockAndRecover } from "../../src/run/start/recover.ts";
import { ArcError } from "../../src/text/errors.ts";
import { describeEvent, isWarning } from "../../src/views/event-line.ts";
import { attentionParagraphs } from "../../src/views/summary.ts";
import { Workspace } from "../../src/workspace/workspace.ts";
import { fakeAgents } from "./fake-agent.ts";
import { Sandbox, type Setup } from "./sandbox.ts";

// ARC reads git's environment once in a process, so the tests of a file take turns in one home.
const HOME = path.join(fs.realpathSync(os.tmpdir()), `arc-test-${randomUUID().slice(0, 8)}`);

/**
 * A sandbox whose runs happen in the test's own process, with fake agents and real git. One to a test: until that ends,
 * the process has only the sandbox's environment. `arc` still starts the built CLI, whose agent plays the same script.
 */
export class InProcess extends Sandbox {
  readonly #agents: ReturnType<typeof fakeAgents>;

  /** `traits` are what no config can say of an agent. */
  constructor(setup: Omit<Setup, "env"> & { traits?: Partial<Agent> } = {}) {
    fs.mkdirSync(HOME);
    super(setup, HOME);
    this.#agents = fakeAgents(HOME, setup.traits);
    const outer = { ...process.env };
    setEnvironment(this.env);
    onTestFinished(() => {
      setEnvironment(outer);
      if (outer.KEEP) fs.renameSync(HOME, fs.mkdtempSync(`${HOME}-`));
    });
  }

  /** Does what `arc run` does, and expects it to end with `code`. `prepare` gets the run before its first step. */
  async run(code: number, asked: Partial<RunRequest> = {}, prepare?: (run: Run) => void) {
    const request: RunRequest = { command: "run", ...asked };
    const events: JournalEvent[] = [];
    const view = { onEvent: (event: JournalEvent) => void events.push(event) };
    const linesOf = (some: JournalEvent[]) => some.flatMap((event) => describeEvent(event) ?? []).join("\n");
    const ending = { code: 0, error: "", summary: "" };
    try {
      const repository = await openRepository(this.root);
      using _lock = await lockAndRecover(repository, { command: request.command }, view);
      const run = await openRun(repository, request, async () => view, this.#agents);
      prepare?.(run);
      ending.code = await run.close(runRounds(run, request));
      const overview = await overviewAfter(run.branch, run.history, run.config);
      ending.summary = attentionParagraphs(overview).join("\n\n");
    } catch (error) {
      if (!(error instanceof ArcError)) throw error;
      Object.assign(ending, { code: error.exitCode, error: error.message });
    }
    expect(ending.code, `${linesOf(events)}\n${ending.error}`).toBe(code);
    return { ...ending, warnings: linesOf(events.filter(isWarning)) };
  }

  /** An `AgentCaller` with no run around it, under the config's run budget. */
  async caller() {
    const repository = await openRepository(this.root);
    const config = loadConfig(this.root);
    const bus = openBus(repository, "feature/cart");
    const budget = new BudgetTracker("run", config.budget.run, bus);
    onTestFinished(() => bus.close().finally(() => budget.dispose()));
    const controller = new AbortController();
    const stop = (reason: unknown) => controller.abort(reason);
    const site = { config, bus, budget, stop, signal: controller.signal, logRoot: this.root };
    const caller = new AgentCaller(site, new AgentPool(config, this.root, undefined, this.#agents));
    const workspace = await Workspace.open(repository, bus, { branch: "main", tip: this.git("rev-parse", "HEAD") });
    const usual = { role: "implement", route: { tier: "standard" }, workspace, prompt: async () => "Work" } as const;
    return { bus, ask: (request: Partial<AgentRequest> = {}) => caller.ask({ ...usual, ...request }) };
  }

  override async states() {
    return Object.fromEntries((await this.#stories()).map(({ story, state }) => [story.id, state]));
  }

  /** How each criterion was proven, story after story. */
  async proofs() {
    return (await this.#stories()).flatMap(({ proofs }) => proofs.map(({ proof }) => proof));
  }

  async #stories() {
    return (await loadOverview(await openRepository(this.root))).stories;
  }
}

function setEnvironment(variables: NodeJS.ProcessEnv) {
  for (const name of Object.keys(process.env)) delete process.env[name];
  Object.assign(process.env, variables);
}
