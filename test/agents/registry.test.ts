import fs from "node:fs";
import path from "node:path";
import { afterEach, expect, test, vi } from "vitest";
import { installedAgents } from "../../src/agents/locate.ts";
import { resolveAgent } from "../../src/agents/registry.ts";
import { configSchema } from "../../src/config/schema.ts";
import { mask } from "../../src/text/secrets.ts";
import { Sandbox } from "../support/sandbox.ts";

afterEach(() => vi.unstubAllEnvs());

/** Puts empty files with these names on an otherwise bare PATH. */
function having(...names: string[]) {
  const box = new Sandbox();
  for (const name of names) fs.writeFileSync(path.join(box.env.PATH, name), "", { mode: 0o755 });
  vi.stubEnv("PATH", box.env.PATH);
  vi.stubEnv("COPILOT_PROVIDER_BASE_URL", undefined);
  return (name?: string, config = {}) => resolveAgent(name, configSchema.parse(config), box.root);
}

test("with no agent configured, the first that is installed is used", () => {
  const resolve = having("gemini", "claude");
  expect(installedAgents()).toEqual(["claude", "gemini"]);
  expect([resolve().name, resolve(undefined, { agent: "gemini" }).name]).toEqual(["claude", "gemini"]);
});

test("a missing or unknown agent is refused with the remedy", () => {
  const resolve = having();
  expect(() => resolve()).toThrow(/No agent is installed.*npm install/);
  expect(() => resolve("claude")).toThrow("npm install -g @anthropic-ai/claude-code");
  expect(() => resolve("constructor")).toThrow(/no agent "constructor".*copilot/);
  expect(() => resolve("mine", { agents: { mine: { command: ["nowhere"] } } })).toThrow(
    /nowhere.*agents\.mine\.command/,
  );
  expect(() => resolve("codex", { agents: { codex: { wrap: ["jail"] } } })).toThrow(/jail.*agents\.codex\.wrap/);
});

test("top-level models reach another agent only where it offers them, and its own win", () => {
  const resolve = having("copilot", "codex");
  const config = {
    agent: "copilot",
    models: { fast: "house-model", standard: "gpt-5.5", strong: "gpt-5.4" },
    agents: { codex: { models: { strong: "local" } } },
  };
  expect(resolve("copilot", config).models).toEqual(config.models);
  expect(resolve("copilot", config).offers("house-model")).toBe(true);
  expect(resolve("codex", config).models).toEqual({
    fast: resolve("codex").models.fast,
    standard: "gpt-5.5",
    strong: "local",
  });
});

test.each([
  ["copilot", ["claude-sonnet-4.6", "gpt-9", "gemini-5-pro"], ["sonnet", "openai/gpt-9"]],
  ["claude", ["opus", "claude-opus-9-1", "us.anthropic.claude-sonnet-5-v1:0"], ["gpt-5.3-codex", "claude-sonnet-4.6"]],
  ["codex", ["gpt-5.3-codex", "o9"], ["claude-opus-5"]],
  ["gemini", ["flash", "gemini-9-pro"], ["gpt-9"]],
  ["opencode", ["ollama/qwen:7b"], ["gpt-9"]],
])("%s offers %j but not %j", (name, offered, others) => {
  expect([...offered, ...others].filter(having(name)(name).offers)).toEqual(offered);
});

test("the secrets in an agent's variables are masked from then on", () => {
  having("claude")("claude", { agents: { claude: { env: { GATEWAY_TOKEN: "only-in-the-config" } } } });
  expect(mask("sent only-in-the-config")).toBe("sent [secret GATEWAY_TOKEN]");
});
