import fs from "node:fs";
import path from "node:path";
import { describe, expect, it } from "vitest";
import { type Files, folderWith, outcomes, runGate, writeFiles } from "../verify/results/support.ts";
import { jest, mocha, nodeTest, type RunnerProject, vitest, writeProject } from "./projects.ts";

function create(project: RunnerProject, files: Files): string {
  const root = folderWith();
  writeProject(root, project, { cart: [{ name: "adds" }] });
  writeFiles(root, files);
  return root;
}

const read = (root: string, file: string): string => fs.readFileSync(path.join(root, file), "utf8");
const NEVER = "() => new Promise((resolve) => setTimeout(resolve, 2000))";
const FLAKY = 'let tries = 0; const flaky = () => { if (++tries < 2) throw new Error("not yet"); };';

describe.each([vitest, jest, mocha, nodeTest])("$runner", (project) => {
  it("gives results when the script sets its own NODE_OPTIONS", async () => {
    const { scripts } = JSON.parse(project.setup["package.json"] ?? "");
    const root = create(project, {
      "package.json": JSON.stringify({ scripts: { test: `NODE_OPTIONS=--no-deprecation ${scripts.test}` } }),
      [project.testPath("cart")]: project.tests([{ name: "sees", shell: 'test "$NODE_OPTIONS" = --no-deprecation' }]),
    });
    expect((await runGate(root, "npm test")).results).toMatchObject([{ name: "cart > sees", status: "passed" }]);
  });

  it("tells the packages of a workspace apart", async () => {
    const root = folderWith({ "package.json": JSON.stringify({ workspaces: ["a", "b"] }) });
    for (const name of ["a", "b"]) writeProject(path.join(root, name), project, { cart: [{ name: "adds" }] });
    const { results } = await runGate(root, "npm test --workspaces");
    expect(results?.map((result) => result.id)).toEqual(
      ["a", "b"].map((name) => `${name}/${project.testPath("cart")}::cart > adds`),
    );
  });
});

describe("vitest", () => {
  it("keeps the reporters of the config and of the flags", async () => {
    const root = create(vitest, {
      "vitest.config.mjs": 'export default { test: { reporters: ["junit"], outputFile: "own.txt" } };',
    });
    expect((await runGate(root, "npm test")).results).toHaveLength(1);
    expect(read(root, "own.txt")).toContain("<testcase");
    expect((await runGate(root, "npm test -- --reporter=json")).results).toHaveLength(1);
    expect(JSON.parse(read(root, "own.txt")).numPassedTests).toBe(1);
    expect((await runGate(root, "npm test -- --reporter=tap")).results).toHaveLength(1);
  });

  it("tells apart hooks, timeouts, retries, expected failures and stray errors", async () => {
    const root = create(vitest, {
      "test/cart.test.mjs": `import { afterAll, describe, it } from "vitest"; ${FLAKY}
        describe("hook", () => { afterAll(() => { throw new Error("hook"); }); it("in", () => {}); });
        it("slow", ${NEVER}, 20); it("flaky", { retry: 2 }, flaky); it.todo("todo");
        it.fails("fails", () => { throw new Error("meant"); });
        it("stray", async () => { Promise.reject(new Error("stray")); await new Promise((go) => setTimeout(go, 20)); });`,
    });
    expect(outcomes((await runGate(root, "npm test")).results)).toEqual({
      "test/cart.test.mjs::hook": "assertion",
      "test/cart.test.mjs::hook > in": "passed",
      "test/cart.test.mjs::slow": "timeout",
      "test/cart.test.mjs::flaky": "passed",
      "test/cart.test.mjs::todo": "skipped",
      "test/cart.test.mjs::fails": "skipped",
      "test/cart.test.mjs::stray": "passed",
      "vitest (outside any test)": "assertion",
    });
  });

  it("tells a failed global set-up from having no files", async () => {
    const root = create(vitest, {
      "vitest.config.mjs": 'export default { test: { globalSetup: "./up.mjs" } };',
      "up.mjs": 'export default () => { throw new Error("no database"); };',
    });
    expect((await runGate(root, "npm test")).results).toMatchObject([
      { failure: { message: expect.stringContaining("no database") } },
    ]);
    fs.rmSync(path.join(root, "vitest.config.mjs"));
    expect((await runGate(root, "npm test -- nothing")).results).toEqual([]);
  });
});

describe("jest", () => {
  it("keeps the reporters of the config, and --json", async () => {
    const root = create(jest, {
      "jest.config.js": 'module.exports = { reporters: ["./own.js"] };',
      "own.js": 'module.exports = class { onRunComplete() { console.error("own reporter"); } };',
    });
    const { results, stdout, stderr } = await runGate(root, "npm test --silent -- --json");
    expect([results?.length, JSON.parse(stdout).numPassedTests, stderr.trim()]).toEqual([1, 1, "own reporter"]);
  });

  it("tells apart hooks, timeouts and retries, in workers too", async () => {
    const root = create(jest, {
      "test/more.test.js": `${FLAKY} afterAll(() => { throw new Error("hook"); });
        it("slow", ${NEVER}, 20); it.todo("todo");`,
      "test/retry.test.js": `${FLAKY} jest.retryTimes(2); it("flaky", flaky);`,
    });
    expect(outcomes((await runGate(root, "npm test -- --maxWorkers=2 --no-cache")).results)).toEqual({
      "test/cart.test.js::cart > adds": "passed",
      "test/more.test.js": "assertion",
      "test/more.test.js::slow": "timeout",
      "test/more.test.js::todo": "skipped",
      "test/retry.test.js::flaky": "passed",
    });
  });

  it("reports a failed global teardown, an early exit, and having no files", async () => {
    const root = create(jest, { "down.js": 'module.exports = () => { throw new Error("no database"); };' });
    const { results } = await runGate(root, "npm test -- --globalTeardown=./down.js");
    expect(results?.at(-1)?.failure?.message).toContain("no database");
    expect((await runGate(root, "npm test -- nothing")).results).toEqual([]);
    writeFiles(root, { "test/cart.test.js": 'it("leaves", () => process.exit(0));' });
    expect(outcomes((await runGate(root, "npm test")).results)).toEqual({ "jest (unfinished)": "assertion" });
  });
});

describe("mocha", () => {
  it("keeps the reporter of the config, in parallel too", async () => {
    const root = create(mocha, { ".mocharc.json": '{ "reporter": "xunit", "reporter-option": ["output=own.xml"] }' });
    for (const flags of ["", "--parallel --jobs 2", "--no-deprecation", "--reporter tap"]) {
      const { results } = await runGate(root, `npm test -- ${flags}`);
      expect(outcomes(results)).toEqual({ "test/cart.test.js::cart > adds": "passed" });
    }
    expect(read(root, "own.xml")).toContain("<testcase");
  });

  it("tells apart hooks, timeouts and retries", async () => {
    const root = create(mocha, {
      "test/cart.test.js": `${FLAKY} it("slow", ${NEVER}).timeout(20); it("flaky", flaky).retries(2); it("todo");
        describe("hook", () => { after(() => { throw new Error("hook"); }); it("in", () => {}); });`,
    });
    expect(outcomes((await runGate(root, "npm test")).results)).toEqual({
      "test/cart.test.js::slow": "timeout",
      "test/cart.test.js::flaky": "passed",
      "test/cart.test.js::todo": "skipped",
      "test/cart.test.js::hook > in": "passed",
      'test/cart.test.js::hook > "after all" hook for "in"': "assertion",
    });
  });
});
