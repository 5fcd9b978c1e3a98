import fs from "node:fs";
import { expect, test } from "vitest";
import { PRESETS } from "../../../src/agents/acp/presets.ts";
import { Sandbox, type Setup } from "../../support/sandbox.ts";
import { ACP_AGENT, livingAgents, noted, withAcp } from "./support.ts";

/** A sandbox with the scripted agent on PATH under these names. */
function having(names: string[], setup: Setup = {}) {
  const box = new Sandbox(setup);
  for (const name of names) box.write(`../bin/${name}`, `#!/bin/sh\nexec node "${ACP_AGENT}" "$@"\n`, 0o755);
  return box;
}

test("a preset's name is enough, and `args` and `wrap` apply", async () => {
  const goose = { args: ["--quiet"], wrap: ["env", "ARC_SLOT=wrapped"] };
  const box = having(["goose"], { config: { agent: "goose", agents: { goose } } });
  await box.arc(0, "run", "--no-review");
  expect([noted(box, "started")[0].args, box.calls()[0].slot]).toEqual([["acp", "--quiet"], "wrapped"]);
});

test("`arc init` finds presets by their executables, after the CLIs that have an adapter", async () => {
  const files = { ".arc/config.yaml": null };
  const box = having(["kiro-cli", "goose"], { files });
  expect((await box.arc(0, "init")).stdout).toContain("Agents:  kiro, goose\n");
  expect(box.read(".arc/config.yaml")).toContain("\nagent: kiro\n");
  expect((await having(["qwen", "opencode"], { files }).arc(0, "init")).stdout).toContain("Agents:  opencode, qwen\n");
});

test.each([
  [{ agent: "qwen" }, "needs qwen, which is not installed"],
  [{ agent: "claude-acp" }, "npm install -g @agentclientprotocol/claude-agent-acp"],
  [{ agent: "mine", agents: { mine: { acp: ["nowhere"] } } }, "set agents.mine.acp"],
  [{ agent: "mine", agents: { mine: { acp: ["sh"], command: ["sh"] } } }, "has both `command` and `acp`"],
])("%j is refused before the run, and nothing is downloaded", async (config, words) => {
  expect((await new Sandbox({ config }).arc(2, "run")).stderr).toContain(words);
});

test.each([
  [{}, /ok +models +mine: small \(fast\), medium \(standard\), large \(strong\)/],
  [{ config: { models: {} } }, /ok +models +mine: own for every tier\..* own, small, medium, large/],
  [{ config: { models: { fast: "tiny" } } }, /warning +models +mine does not offer tiny, and would use own/],
  [{ traits: { hasNoModels: true } }, /warning +models +mine lets ARC choose no model/],
])("`arc doctor` opens a session and sends no prompt, with %j", async (setup, words) => {
  const box = withAcp(setup);
  const { stdout } = await box.arc(0, "doctor", "--no-gates");
  expect(stdout).toMatch(/ok +agent +mine 1\.2\.3 opens a session over ACP/);
  expect(stdout).toMatch(words);
  expect([box.calls(), livingAgents(box)]).toEqual([[], []]);
});

test("the manual gives each preset's command", () => {
  const manual = fs.readFileSync(new URL("../../../docs/agents.md", import.meta.url), "utf8");
  for (const [name, { command }] of PRESETS) expect(manual).toContain(`| \`${name}\` | \`${command.join(" ")}\` |`);
});

test("the SDK is not loaded for another agent", async () => {
  const hooks = `import fs from "node:fs";
    export async function load(url, context, next) {
      const loaded = await next(url, context);
      const isSdk = url.includes("/dist/") && String(loaded.source).includes("session/request_permission");
      if (isSdk) fs.writeFileSync(process.env.HOME + "/sdk", url);
      return loaded;
    }`;
  for (const [box, isLoaded] of [
    [new Sandbox(), false],
    [withAcp(), true],
  ] as const) {
    box.write("../hooks.mjs", hooks);
    const env = { NODE_OPTIONS: `--no-warnings --loader=${box.path("../hooks.mjs")}` };
    expect((await box.start(["run", "--story", "S-1"], box.root, env).done).code).toBe(0);
    expect(box.has("../sdk")).toBe(isLoaded);
  }
});
