import { onTestFinished, vi } from "vitest";
import { resolveAgent } from "../../src/agents/registry.ts";
import { configSchema } from "../../src/config/schema.ts";
import { callAgent } from "../agents/call.ts";
import { install } from "./clis.ts";

/** Calls an agent from this process, which takes on the sandbox's environment and nothing else. */
export async function connect(cli, { files = {}, ...settings } = {}) {
  const { box, server } = await install(cli);
  for (const [file, content] of Object.entries(files)) box.write(file, JSON.stringify(content));
  onTestFinished(() => void vi.unstubAllEnvs());
  for (const name of Object.keys({ ...process.env, ...box.env })) vi.stubEnv(name, box.env[name]);
  const agent = resolveAgent(cli.name, configSchema.parse({ agents: { [cli.name]: settings } }), box.root);
  const call = (request = {}) => callAgent(agent, { cwd: box.root, ...request });
  return { box, server, call };
}
