import { expect, test } from "vitest";
import { Sandbox } from "../../support/sandbox.ts";

/** What `arc doctor` says of a stand-in that prints this version, and whether it asked for more. */
async function examine(agent: string, version: string, code: number) {
  const box = new Sandbox({ config: { agent, models: {} } });
  const script = `#!/bin/sh\nif [ "$1" = --version ]; then echo '${version}'; else touch "$HOME/asked"; fi\n`;
  box.write(`../bin/${agent}`, script, 0o755);
  const { findings } = JSON.parse((await box.arc(code, "doctor", "--no-gates", "--json")).stdout);
  const said = findings.filter(({ check }) => check === "agent").map(({ state, message }) => `${state}: ${message}`);
  return { said, wasAsked: box.has("../asked") };
}

test.each([
  ["copilot", "GitHub Copilot CLI 1.0.9."],
  ["claude", "2.0.76 (Claude Code)"],
  ["codex", "codex-cli 0.58.0"],
  ["gemini", "0.5.5"],
  ["opencode", "1.1.65"],
])("%s is too old as %j, and is asked nothing more", async (agent, version) => {
  const tooOld = new RegExp(`^error: ${agent} [\\d.]+ is too old: ARC needs [\\d.]+ or later.*npm install -g`);
  expect(await examine(agent, version, 2)).toEqual({ said: [expect.stringMatching(tooOld)], wasAsked: false });
});

test.each([
  ["0.59.0", ["warning"]],
  ["0.152.1", ["warning"]],
  ["0.153.0", []],
  ["1.0.0-alpha.1", []],
  ["of no known version", []],
])("codex %s can be used, with %j about its usage", async (version, more) => {
  const { said } = await examine("codex", `codex-cli ${version}`, 0);
  expect(said.map((line) => line.split(":")[0])).toEqual(["ok", ...more]);
});
