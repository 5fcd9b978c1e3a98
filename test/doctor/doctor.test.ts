import fs from "node:fs";
import { expect, test } from "vitest";
import { Sandbox, story } from "../support/sandbox.ts";

const findings = async (box, code, ...args) =>
  JSON.parse((await box.arc(code, "doctor", "--json", ...args)).stdout).findings;
const broken = (all) =>
  Object.fromEntries(all.filter(({ state }) => state === "error").map(({ check, message }) => [check, message]));

test("a sound set-up passes every check, and no agent is called", async () => {
  const files = { "a.test.mjs": 'import test from "node:test";\ntest("adds", () => {});\n' };
  const box = new Sandbox({ files, config: { gates: { test: "node --test" } } });
  const { stdout } = await box.arc(0, "doctor");

  expect(stdout).toContain("with results for 1 test");
  expect([...stdout.matchAll(/^ok +(\w+)/gm)].map(([, check]) => check)).toEqual([
    "git",
    "backlog",
    "config",
    "agent",
    "models",
    "gates",
  ]);
  expect(box.has("../calls.jsonl")).toBe(false);
  expect(box.git("status", "--porcelain", "--ignored")).toBe("");
});

test("a test gate without per-test results is a warning that says how to get them", async () => {
  expect((await new Sandbox().arc(0, "doctor")).stdout).toMatch(/^warning +gates .*no per-test results.*JUnit XML/ms);
});

test("every fault is named in one go, each with its remedy", async () => {
  const box = new Sandbox({
    stories: [story("A", { dependsOn: ["missing"] })],
    config: { fallback: ["codex"] },
    files: { "src/start.txt": "BUG token-value-123\n" },
    env: { SHOP_TOKEN: "token-value-123" },
  });
  box.write("../.gitconfig", "[user]\n  useConfigOnly = true\n");

  expect(broken(await findings(box, 2))).toEqual({
    git: expect.stringContaining("git config user.name"),
    backlog: expect.stringContaining("missing"),
    agent: expect.stringContaining("npm install -g @openai/codex"),
    gates: expect.stringMatching(/exited with 1.*BUG \[secret SHOP_TOKEN\].*--baseline fix/s),
  });
  expect(broken(await findings(box, 2, "--no-gates"))).not.toHaveProperty("gates");
});

test("code without a gate is a fault, and so is a bad config", async () => {
  const box = new Sandbox({ config: { gates: undefined }, files: { "src/cart.py": "pass\n" } });
  expect(broken(await findings(box, 2))).toEqual({ gates: expect.stringContaining("gates:\n") });

  box.write(".arc/config.yaml", "atempts: 2\n");
  expect(broken(await findings(box, 2))).toEqual({ config: expect.stringContaining("attempts") });
});

test("while a run is at work, its gates and its changes are left alone", async () => {
  const box = new Sandbox({ script: { implement: [{ after: "touch ../working", hang: true }] } });
  box.start(["run"]);
  await box.waitFor("../working");

  expect((await findings(box, 0)).filter(({ state }) => state === "warning")).toMatchObject([
    { check: "busy", message: expect.stringContaining("Change nothing") },
    { check: "gates", message: expect.stringContaining("was not run") },
  ]);
  box.write(".git/MERGE_HEAD", box.git("rev-parse", "HEAD"));
  expect((await box.arc(0, "doctor")).stdout).not.toMatch(/stash|Commit them|--abort|Next:/);
});

test("outside a repository it says so", async () => {
  const box = new Sandbox();
  const { code, stdout } = await box.start(["doctor"], box.home).done;
  expect([code, stdout]).toEqual([2, expect.stringContaining("git init")]);
});

test("Ctrl-C ends the gate that is running", async () => {
  const box = new Sandbox({ config: { gates: { test: "echo $$ > ../pid.tmp; mv ../pid.tmp ../pid; sleep 100" } } });
  const { child, done } = box.start(["doctor"]);
  await box.waitFor("../pid");
  child.kill("SIGINT");

  expect((await done).code).toBe(130);
  expect(() => process.kill(Number(box.read("../pid")), 0)).toThrow();
});

test("a file that a gate leaves behind is named", async () => {
  const box = new Sandbox({ config: { gates: { build: "touch app.out" } } });
  const { stdout } = await box.arc(0, "doctor");
  expect(stdout).toMatch(/^warning +gates +The checks wrote app\.out.*\.gitignore/m);
  expect(stdout).toContain("see to the warnings");
});

test("uncommitted changes are a warning", async () => {
  const box = new Sandbox();
  box.write("src/draft.txt", "draft\n");
  expect((await box.arc(0, "doctor", "--no-gates")).stdout).toMatch(/^warning +git .*src\/draft\.txt/m);
});

test("a tool that is not installed is called that, and no agent is proposed to mend it", async () => {
  const box = new Sandbox({ config: { gates: { lint: "shoplint src" }, fallback: ["codex"] } });
  box.write("../bin/codex", "#!/usr/bin/env shopnode\n", 0o755);
  const { gates, agent } = broken(await findings(box, 2));
  expect(gates).toMatch(/shoplint is not installed.*Install shoplint/s);
  expect(gates).not.toContain("--baseline");
  expect(agent).toContain("codex needs shopnode, which is not installed");
});

test.each(["18.20.4", "20.9.0"])("Node %s gets one line, which names the oldest that will do", async (version) => {
  const oldest = JSON.parse(fs.readFileSync("package.json", "utf8")).engines.node.replace(">=", "");
  const box = new Sandbox();
  box.write("../old.cjs", `Object.defineProperty(process.versions, "node", { value: "${version}" });`);
  box.env.NODE_OPTIONS = `--require ${box.path("../old.cjs")}`;
  expect((await box.arc(2, "doctor")).output).toBe(
    `ARC needs Node ${oldest} or later, and this is Node ${version}. Install a newer one.\n`,
  );
});

test("a gate that fails on the file that the backlog is imported from says what to ignore", async () => {
  const config = { gates: { format: "echo '[warn] tasks.md' && false" } };
  const box = new Sandbox({ files: { "tasks.md": "- [ ] Greet\n" }, config });
  expect(broken(await findings(box, 2, "tasks.md")).gates).toContain("Have the tool ignore tasks.md");
});
