import fs from "node:fs";
import path from "node:path";
import { afterEach, expect, it, vi } from "vitest";
import { collectResults } from "../../../src/verify/results/collect.ts";
import { folderWith, outcomes, runGate } from "./support.ts";

const HEAD = 'import assert from "node:assert"; import { after, describe, it, test } from "node:test";\n';
const PASSING = { "a.test.mjs": `${HEAD}test("works", () => {});` };

afterEach(() => {
  vi.unstubAllEnvs();
});

it("gives each test once, with its suites, and the failures that belong to no test", async () => {
  const root = folderWith({
    "helper.mjs": `${HEAD}export const shared = (name) => test(name, () => {});`,
    "a.test.mjs": `${HEAD}import { shared } from "./helper.mjs";
      describe("cart", () => { it("same", () => {}); it("same", () => assert.strictEqual(1, 2)); it.skip("later"); });
      describe("hook", () => { after(() => { throw new Error("hook"); }); it("in", () => {}); });
      test.todo("todo", () => { throw new Error("meant"); });
      test("slow", { timeout: 20 }, () => new Promise((resolve) => setTimeout(resolve, 500)));
      test("parent", (t) => t.test("child", () => {}));
      shared("through a helper");`,
    "late.test.mjs": `${HEAD}test("late", () => { setTimeout(() => { throw new Error("late"); }, 50); });`,
    "missing.test.mjs": `${HEAD}import "./absent.mjs"; test("never", () => {});`,
    "crash.test.mjs": `${HEAD}test("known", () => assert.fail());
      test("leaves", () => new Promise(() => setTimeout(() => process.exit(3), 500)));`,
  });
  const { results } = await runGate(root, "node --test *.test.mjs");
  expect(outcomes(results)).toEqual({
    "a.test.mjs::cart > same": "passed",
    "a.test.mjs::cart > same #2": "assertion",
    "a.test.mjs::cart > later": "skipped",
    "a.test.mjs::hook": "assertion",
    "a.test.mjs::hook > in": "passed",
    "a.test.mjs::todo": "skipped",
    "a.test.mjs::slow": "timeout",
    "a.test.mjs::parent > child": "passed",
    "a.test.mjs::through a helper": "passed",
    "crash.test.mjs::known": "assertion",
    "crash.test.mjs": "assertion",
    "late.test.mjs::late": "passed",
    "late.test.mjs": "assertion",
    "missing.test.mjs": "load",
  });
  expect(results?.[1]?.failure?.message).toMatch(/1 !== 2\s+at .*\(a\.test\.mjs:\d+:\d+\)$/);
});

it("takes a file of bare assertions as a test, but not one whose tests never ran", async () => {
  const root = folderWith({
    "good.test.mjs": `${HEAD}assert.ok(true);`,
    "bad.test.mjs": `${HEAD}assert.ok(false);`,
    "leaves.test.mjs": `${HEAD}process.exit(0); test("never", () => {});`,
  });
  const { results } = await runGate(root, "node --test");
  expect(outcomes(results)).toEqual({ "bad.test.mjs": "assertion", "good.test.mjs": "passed" });
});

it("hears a file that is run by itself", async () => {
  expect(outcomes((await runGate(folderWith(PASSING), "node a.test.mjs")).results)).toEqual({
    "a.test.mjs::works": "passed",
  });
});

it("keeps the user's reporter and NODE_OPTIONS", async () => {
  vi.stubEnv("NODE_OPTIONS", "--no-deprecation");
  const root = folderWith({ "a.test.mjs": `${HEAD}test(process.env.NODE_OPTIONS, () => {});` });
  const { results, stdout } = await runGate(
    root,
    "node --test --test-reporter=junit --test-reporter-destination=own.xml",
  );
  expect([results?.map((result) => result.name), stdout]).toEqual([["--no-deprecation"], ""]);
  expect(fs.readFileSync(path.join(root, "own.xml"), "utf8")).toContain("<testcase");
});

it("lets a script's default for NODE_OPTIONS take effect", async () => {
  vi.stubEnv("NODE_OPTIONS", undefined);
  const root = folderWith({
    "a.test.mjs": `${HEAD}test(process.env.NODE_OPTIONS, () => {});`,
    "check.sh": `export NODE_OPTIONS="\${NODE_OPTIONS:---no-deprecation}"\nnode --test\n`,
  });
  expect((await runGate(root, "sh check.sh")).results).toMatchObject([{ name: "--no-deprecation" }]);
});

it("tells a run of no tests from a command that is no runner", async () => {
  const root = folderWith();
  expect((await runGate(root, "node --test")).results).toEqual([]);
  expect((await runGate(root, "node -p 1; echo ok")).results).toBeUndefined();
});

it("survives a damaged report, and removes its files", async () => {
  const collector = collectResults(folderWith(), {});
  const folder = collector.env.ARC_RESULTS ?? "";
  expect(fs.existsSync(folder)).toBe(false);
  fs.mkdirSync(folder);
  fs.writeFileSync(path.join(folder, "1.jsonl"), '{"type":"start","runner":"jest"}\nnull\n{"type":"te');
  expect(outcomes(await collector.finish())).toEqual({ "jest (unfinished)": "assertion" });
  expect(fs.existsSync(folder)).toBe(false);
});

it.each(["--test", ""])("stays out of the coverage of node %s", async (flag) => {
  const { results, stdout } = await runGate(
    folderWith(PASSING),
    `node ${flag} --experimental-test-coverage a.test.mjs`,
  );
  expect([results?.length, stdout.includes("coverage report"), stdout.includes(".cjs")]).toEqual([1, true, false]);
});

it("does not break a Node that runs with permissions", async () => {
  const flag = process.allowedNodeEnvironmentFlags.has("--permission") ? "--permission" : "--experimental-permission";
  expect((await runGate(folderWith({ "check.sh": `node ${flag} -p 1` }), "sh check.sh")).exitCode).toBe(0);
});
