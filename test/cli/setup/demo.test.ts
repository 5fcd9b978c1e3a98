import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { Sandbox } from "../../support/sandbox.ts";

const CHECKOUT = path.resolve(import.meta.dirname, "../../..");

function userWithoutRepository() {
  const sandbox = new Sandbox();
  sandbox.env.TMPDIR = sandbox.path("../temporary files");
  fs.mkdirSync(sandbox.env.TMPDIR);
  const run = (cwd: string, program: string, ...args: string[]) =>
    execFileSync(program, args, { cwd, env: sandbox.env, encoding: "utf8", stdio: "pipe" });
  return {
    sandbox,
    run,
    demos: () => fs.readdirSync(sandbox.env.TMPDIR).filter((name) => name.startsWith("arc-demo-")),
  };
}

test("installed from its tarball, the demo builds a feature that works, and shows all that it promises", () => {
  const { sandbox, run, demos } = userWithoutRepository();
  // npm builds whatever it packs, which must not happen to the dist/ that other tests are using.
  const { scripts: _, ...manifest } = JSON.parse(fs.readFileSync(path.join(CHECKOUT, "package.json"), "utf8"));
  for (const entry of manifest.files.filter((name) => !name.startsWith("!")))
    fs.cpSync(path.join(CHECKOUT, entry), sandbox.path(`../package/${entry}`), { recursive: true });
  sandbox.write("../package/package.json", JSON.stringify(manifest));
  const tarball = run(sandbox.home, "npm", "pack", "--silent", "./package").trim();
  run(
    sandbox.home,
    "npm",
    "install",
    "--offline",
    "--global",
    "--prefix",
    sandbox.path("../installed"),
    `./${tarball}`,
  );
  fs.rmSync(sandbox.path("../package"), { recursive: true });

  // This user has no git identity, signs every commit with a key that is gone, and has a hook that refuses all.
  sandbox.write("../hooks/pre-commit", "#!/bin/sh\nexit 1\n", 0o755);
  sandbox.write(
    "../.gitconfig",
    `[commit]\ngpgSign = true\n[gpg]\nprogram = false\n[core]\nhooksPath = ${sandbox.path("../hooks")}\n`,
  );
  const output = run(sandbox.home, sandbox.path("../installed/bin/arc"), "demo");

  const root = path.join(sandbox.env.TMPDIR, demos()[0]);
  expect(output).toContain(root);
  expect(output).toContain("The agent is scripted");
  expect(output).toMatch(/\[US-1\] attempt 1 refused: .*money\.test\.js.*\n(.*\n)*\[US-1\] passed/);
  expect(output).toMatch(/\[US-2\] attempt 1 refused: .*node --test.*\n(.*\n)*\[US-2\] passed/);
  expect(output).toContain("[US-4] new session: the context was 82% full");
  expect(output).toMatch(/1 finding to fix.*\[FIX-001\] passed.*no findings/s);
  const report = /^Wrote (.*report\.html)$/m.exec(output)?.[1];
  expect(fs.readFileSync(report, "utf8")).toContain("gained the marker test.skip");
  expect(run(root, "node", "settle.js", "expenses.txt")).toBe("sales pays design 159.73\nsupport pays design 500.14\n");
  expect(run(root, "git", "rev-list", "--count", "main..HEAD", "--grep", "Arc-Story")).toBe("5\n");
  expect(run(root, "git", "status", "--porcelain")).toBe("");
});

test("an agent that is not installed is refused before anything is made", async () => {
  const { sandbox, demos } = userWithoutRepository();
  expect((await sandbox.arc(2, "demo", "--agent", "copilot")).stderr).toContain("copilot");
  expect(demos()).toEqual([]);
});
