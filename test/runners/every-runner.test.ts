import fs from "node:fs";
import path from "node:path";
import { describe, expect, it } from "vitest";
import { onlyCommand } from "../../src/verify/results/only.ts";
import { folderWith, outcomes, type Run, runGate, writeFiles } from "../verify/results/support.ts";
import { type Case, PROJECTS, writeProject } from "./projects.ts";

const MIXED = {
  cart: [{ name: "adds" }, { name: "wrong", expected: 99 }, { name: "later", skip: true }],
  other: [{ name: "again" }],
};

/** Without times, and in an order that does not depend on which file ran first. */
function comparable({ exitCode, stdout, stderr }: Run): unknown[] {
  const lines = (text: string): string[] =>
    text
      .replace(/ ?\(?\d[\d.]* ?m?s\b\)?|, estimated|0x\w+|\(cached\)|\d[\d.]*/g, "")
      .split("\n")
      .filter((line) => line.trim() && !/^\s+(at |Compiling|Duration)/.test(line))
      .sort();
  return [exitCode, lines(stdout), lines(stderr)];
}

describe.each(PROJECTS)("$runner", (project) => {
  const { command, nameOf, testPath } = project;
  const create = (topics: Record<string, Case[]>, folder = "."): string => {
    const root = folderWith();
    writeProject(path.join(root, folder), project, topics);
    return root;
  };

  it("names each test with its file, and explains the failure", async () => {
    const root = create(MIXED);
    const { results = [], exitCode } = await runGate(root, command);
    expect(exitCode).not.toBe(0);
    expect(results.map(({ file, name, status }) => [file, name, status]).sort()).toEqual([
      [testPath("cart"), nameOf("adds"), "passed"],
      [testPath("cart"), nameOf("later"), "skipped"],
      [testPath("cart"), nameOf("wrong"), "failed"],
      [testPath("other"), nameOf("again"), "passed"],
    ]);
    const { failure } = results.find((result) => result.failure) ?? {};
    expect(failure).toEqual({ kind: "assertion", message: expect.stringMatching(/15.*99|99.*15/s) });
    expect(failure?.message).toContain(path.basename(testPath("cart")));
    expect(JSON.stringify(results)).not.toMatch(/arc(.|%20)project|\\u001b|node_modules/);
  });

  it("leaves the output and the exit code as they are", async () => {
    const root = create(MIXED);
    const piped = `{ ${command}; echo "exit: $?" | tr 0-9 a-j; } | grep .`;
    expect(comparable(await runGate(root, piped))).toEqual(comparable(await runGate(root, piped, { collect: false })));
  });

  it("gives the same ids in another checkout, and for one file alone", async () => {
    const whole = await runGate(create(MIXED, "web"), `cd web && ${command}`);
    const root = create(MIXED, "web");
    const file = `web/${testPath("cart")}`;
    const only = await runGate(root, onlyCommand({ run: `cd web && ${command}` }, [file], root) ?? "false");
    expect(only.results).toHaveLength(3);
    expect(outcomes(only.results)).toEqual(outcomes(whole.results?.filter((result) => result.file === file)));
  });

  it("counts each run behind a make target, cached or not", async () => {
    const root = create({ cart: [{ name: "adds" }] });
    writeFiles(root, { Makefile: `check:\n\t${command} && ${command} && echo done\n` });
    const { results = [], exitCode } = await runGate(root, "make check");
    expect([exitCode, ...results.map((result) => result.status)]).toEqual([0, "passed", "passed"]);
    expect(results[1]?.id).toBe(`${results[0]?.id} #2`);
  });

  it("gives one failure for a file that cannot be loaded", async () => {
    const root = create({ cart: [{ name: "adds" }] });
    writeFiles(root, { [testPath("broken")]: project.broken });
    const { results = [] } = await runGate(root, command);
    expect(results.filter((result) => result.failure)).toMatchObject([
      {
        name: expect.stringMatching(/broken|shop/),
        failure: { kind: "load", message: expect.stringContaining("absent") },
      },
    ]);
  });

  it("tells when no test ran", async () => {
    const { results } = await runGate(create(MIXED), project.matchNothing);
    expect(results?.filter((result) => result.status !== "skipped")).toEqual([]);
  });

  it("does not count a runner that a test starts", async () => {
    const shell = "env > seen.txt; env -u NODE_TEST_CONTEXT node -e \"require('node:test')('inner', () => {})\"";
    const root = create({ cart: [{ name: "starts", shell }] });
    const { results } = await runGate(root, command);
    expect(results).toMatchObject([{ name: nameOf("starts"), status: "passed" }]);
    const seen = fs.readFileSync(path.join(root, project.runner === "go" ? "cart" : "", "seen.txt"), "utf8");
    // Cargo loads nothing of ARC's that could clear the environment.
    if (project.runner !== "cargo") expect(seen).not.toMatch(/ARC_RESULTS|\/reporters\//);
  });

  it("reports a crash", async () => {
    const root = create({ cart: [{ name: "crashes", shell: "kill -9 $PPID" }] });
    const { results } = await runGate(root, command);
    expect(results?.map((result) => result.status)).toContain("failed");
  });
});
