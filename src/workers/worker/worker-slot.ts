import fs from "node:fs";
import path from "node:path";
import type { AgentPool } from "../../agents/pool.ts";
import { findStory } from "../../backlog/model.ts";
import { parseBacklog } from "../../backlog/parse.ts";
import type { Config } from "../../config/schema.ts";
import { openRepository, type Repository } from "../../git/repository.ts";
import { EventBus, type Listener } from "../../journal/bus.ts";
import { Slot } from "../../story/slot.ts";
import { writeExcludes } from "../../workspace/excludes.ts";
import { Workspace } from "../../workspace/workspace.ts";
import { addWorktree, leftWorktrees, removeWorktrees } from "../../workspace/worktrees.ts";
import { unpack } from "../bundles.ts";
import type { Order } from "../queue/messages.ts";
import { type Handover, workOn } from "./handover.ts";
import { proveSlot } from "./prove-slot.ts";
import { storyContext, withRulesOf } from "./story-context.ts";

/** Keeps the newest base, so that the next order need bring only what is newer. */
const RECEIVED = "refs/arc-queue/received";

/** A worker's one worktree, which keeps its installed dependencies and its session from one order to the next. */
export class WorkerSlot {
  readonly clone: Repository;
  /** Holds an order's logs until they are sent. It is outside the clone's checkout, which is never touched. */
  readonly logRoot: string;
  readonly #config: Config;
  readonly #poolFor: (runId: string) => AgentPool;
  readonly #provenGates = new Set<string>();
  #worktree: Repository | undefined;
  /** A new run starts with no session and no known limit, as it does on one machine. */
  #last: { runId: string; pool: AgentPool; slot: Slot } | undefined;

  constructor(clone: Repository, config: Config, poolFor: (runId: string) => AgentPool) {
    this.clone = clone;
    this.logRoot = path.join(clone.stateDir, "worker");
    this.#config = config;
    this.#poolFor = poolFor;
  }

  async closeSession(): Promise<void> {
    await this.#last?.slot.conversation.close();
  }

  /** Removes the worktree. What a kill or a fault left in it is set aside first. */
  async tidy(bus: EventBus): Promise<void> {
    writeExcludes(this.clone);
    for (const folder of await leftWorktrees(this.clone)) {
      const worktree = await openRepository(folder);
      const workspace = await openDetached(worktree, bus);
      if ((await worktree.git.run("diff-tree", "--name-only", workspace.tip, await workspace.capture())) !== "")
        bus.emit({ event: "work_set_aside", why: "killed", ref: await workspace.setAside("killed") });
    }
    await removeWorktrees(this.clone, (notice) => bus.warn(notice));
    this.clearLogs();
  }

  async fulfil(order: Order, listener: Listener, controller: AbortController): Promise<Handover> {
    const { git } = this.clone;
    const { commit } = order.start;
    const document = parseBacklog(Buffer.from(order.backlog.bytes, "base64"), order.backlog.path);
    const story = findStory(document.backlog.stories, order.storyId, order.backlog.path);
    const bus = new EventBus(order.runId, document.backlog.branchName);
    bus.listen(listener);
    const tree = await unpack(this.clone, order.start);
    const base = await git.run("rev-parse", `${commit}^`);
    await git.run("update-ref", RECEIVED, base);
    if (order.hindsight.keptAt) await git.run("update-ref", order.hindsight.keptAt, `${commit}^2`);

    const workspace = await this.#workspaceAt(base, bus);
    const earlier = this.#last?.runId === order.runId ? this.#last : undefined;
    if (!earlier) await this.closeSession();
    const pool = earlier?.pool ?? this.#poolFor(order.runId);
    const stop = (reason: unknown): void => controller.abort(reason);
    const config = withRulesOf(order, this.#config);
    const site = { config, bus, logRoot: this.logRoot, signal: controller.signal, stop };
    const context = storyContext(site, pool, order, document, workspace.root);
    const kept = { conversation: earlier?.slot.conversation, preparedAt: this.#last?.slot.preparedAt };
    const origin = { checkout: this.clone.root, branch: order.branch ?? bus.feature };
    const slot = new Slot(site, workspace, order.slot, { ...kept, origin });
    this.#last = { runId: order.runId, pool, slot };
    await slot.prepareOrStop();
    await proveSlot(context, slot, order, this.#provenGates);
    return workOn(context, slot, { ...story, budget: order.left.story }, order, tree);
  }

  clearLogs(): void {
    fs.rmSync(this.logRoot, { recursive: true, force: true });
  }

  async #workspaceAt(tip: string, bus: EventBus): Promise<Workspace> {
    this.#worktree ??= await addWorktree(this.clone, "1", tip, this.#config.copy);
    const workspace = await openDetached(this.#worktree, bus);
    await workspace.moveTo(tip);
    return workspace;
  }
}

async function openDetached(worktree: Repository, bus: EventBus): Promise<Workspace> {
  return Workspace.open(worktree, bus, { branch: undefined, tip: await worktree.git.resolve("HEAD") });
}
