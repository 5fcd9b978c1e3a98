import fs from "node:fs";
import { expect, test } from "vitest";
import { parseBacklog } from "../../../src/backlog/parse.ts";
import { loadConfig } from "../../../src/config/load.ts";
import { Sandbox } from "../../support/sandbox.ts";

const bare = (files = {}) =>
  new Sandbox({ files: { "COPILOT.md": null, ".arc/aes.json": null, ".arc/config.yaml": null, ...files } });

test("from any folder, it writes the detected gates and agent, a manual and a draft backlog", async () => {
  const box = bare({ "package.json": JSON.stringify({ scripts: { build: "tsc", test: "node --test" } }) });
  for (const agent of ["codex", "claude"]) box.write(`../bin/${agent}`, '#!/bin/sh\ntouch "$HOME/ran"\n', 0o755);
  const { code, stdout } = await box.start(["init"], box.path("src")).done;
  expect(code).toBe(0);
  expect(loadConfig(box.root)).toMatchObject({ agent: "claude", gates: { build: "npm run build", test: "npm test" } });
  expect(box.read("COPILOT.md")).toMatch(/## Stack\n\nNode[\s\S]*- test: `npm test`\n\n## Layout/);
  expect(parseBacklog(Buffer.from(box.read(".arc/aes.json")), "aes.json")).toMatchObject({
    backlog: { project: "the shop", draft: true },
    warnings: [],
  });
  expect(stdout).toContain("`arc approve`, then `arc run --detach`");
  expect(box.has("../ran")).toBe(false);
});

test("with nothing to detect, it sets nothing and says what is missing; its examples are valid", async () => {
  const box = bare();
  expect((await box.arc(0, "init")).stdout).toMatch(/Install an agent[\s\S]*under `gates`/);
  expect(loadConfig(box.root)).toEqual(loadConfig(box.home));
  box.write(".arc/config.yaml", box.read(".arc/config.yaml").replace(/^# (?=[a-z]+:| )/gm, ""));
  expect(loadConfig(box.root)).toMatchObject({ gates: { test: "make test" }, paths: { never: ["vendor/**"] } });
});

test("the starter backlog lints clean and shows its plan, but runs only once it is approved", async () => {
  const box = new Sandbox({ files: { "COPILOT.md": null, ".arc/aes.json": null } });
  await box.arc(0, "init");
  await box.arc(0, "lint", "--strict");
  expect((await box.arc(0, "run", "--dry-run")).stdout).toContain("US-001");
  await box.arc(3, "run");
  expect(box.calls()).toEqual([]);
  await box.arc(0, "approve");
  await box.arc(0, "run");
  expect(box.landed()).toEqual(["US-001"]);
});

test("it overwrites nothing, and adds no manual or backlog beside the user's own, even broken ones", async () => {
  const box = bare({ "AGENTS.md": "mine", "scripts/ralph/prd.json": "{ broken", ".arc/config.yaml": "nonsense: [" });
  expect((await box.arc(0, "init")).stdout).toMatch(/Kept +AGENTS\.md\nKept +scripts\/ralph\/prd\.json/);
  expect(box.git("status", "--porcelain")).toBe("");
});

test("it does not write through a link that points nowhere", async () => {
  const box = bare();
  fs.symlinkSync("../elsewhere.md", box.path("COPILOT.md"));
  await box.arc(0, "init");
  expect(box.has("../elsewhere.md")).toBe(false);
});

test("outside a repository it says what to do", async () => {
  const box = bare();
  expect(await box.start(["init"], box.home).done).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("git init"),
  });
});

test("a second time, it still says that the draft needs approval", async () => {
  const box = bare();
  await box.arc(0, "init");
  expect((await box.arc(0, "init")).stdout).toContain("`arc approve`");
});

test("it takes the checks that CI runs, and like the doctor and a run says what the gates leave out", async () => {
  const steps = ["npx prettier --check .", "npx eslint --fix ."].map((run) => ({ run }));
  const box = new Sandbox({
    files: {
      ".arc/config.yaml": null,
      "package.json": '{"scripts":{"build":"node --version"}}',
      ".github/workflows/ci.yml": JSON.stringify({ on: "push", jobs: { check: { steps } } }),
    },
  });
  const told = /No gate runs tests/;
  const leftOut = "`npx eslint --fix .` (ci.yml): it rewrites files";
  const { stdout } = await box.arc(0, "init");
  expect(box.read(".arc/config.yaml")).toContain("format:\n    run: npx prettier --check .\n");
  box.write(".arc/config.yaml", JSON.stringify({ agent: "own", agents: { own: { command: box.agentCommand } } }));
  for (const output of [stdout, (await box.arc(0, "doctor")).stdout]) {
    expect(output).toMatch(told);
    expect(output).toContain(leftOut);
  }
  expect((await box.arc(0, "run")).output).toMatch(told);
  expect(new Set(box.events("check_started").map(({ check }) => check))).toEqual(new Set(["build"]));
});

test("an agent of the user's own is named", async () => {
  expect((await new Sandbox().arc(0, "init")).stdout).toContain("Agents:  scripted\n");
});
