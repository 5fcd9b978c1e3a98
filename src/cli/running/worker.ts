import os from "node:os";
import { AgentPool } from "../../agents/pool.ts";
import { loadConfig } from "../../config/load.ts";
import { openRepository } from "../../git/repository.ts";
import { lockAndRecover } from "../../run/start/recover.ts";
import { oneLine } from "../../text/format.ts";
import { createPlainView } from "../../views/plain-view.ts";
import { queueName } from "../../workers/queue/address.ts";
import { Channel } from "../../workers/queue/channel.ts";
import { Link } from "../../workers/queue/link.ts";
import { serve } from "../../workers/worker/serve.ts";

interface WorkerOptions {
  queue: string;
  agent?: string;
  name?: string;
  verbose?: boolean;
}

const LONGEST_NAME = 80;

export async function worker({ queue, agent, name, verbose = false }: WorkerOptions): Promise<void> {
  const clone = await openRepository();
  const config = loadConfig(clone.root);
  const pool = new AgentPool(config, clone.root, agent);
  // Refuses a missing agent now, and not at the first story.
  pool.agentsFor("implement");
  const view = createPlainView(verbose);
  using link = await Link.open(queue, clone.root);
  const channel = new Channel(link, await queueName(link.address, clone));
  using _lock = await lockAndRecover(clone, { command: "worker" }, view);
  const shownName = oneLine(name ?? `${os.hostname()}-${process.pid}`, LONGEST_NAME);
  await serve({ name: shownName, clone, config, agent: pool.first.name, channel, view });
}
