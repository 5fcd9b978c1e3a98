import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { stringify } from "yaml";
import { resolveAgent } from "../../agents/registry.ts";
import { configSchema } from "../../config/schema.ts";
import { Git } from "../../git/git.ts";
import { findExecutable } from "../../os/executable.ts";
import { PATHS, packagedFile } from "../../os/layout.ts";
import { ArcError } from "../../text/errors.ts";
import { shellWord } from "../../text/format.ts";
import { print } from "../output.ts";

const DEMO = packagedFile(".arc/demo");
/** Slow enough for the eye to follow the live view. */
const TERMINAL_PAUSE_MS = 250;

// Whatever the user's own git config asks for, the demo's commits need no identity, key or hook of theirs.
const GIT_CONFIG = `[user]
\tname = ARC demo
\temail = demo@arc.invalid
[commit]
\tgpgSign = false
[core]
\thooksPath = .git/no-hooks
\texcludesFile = .git/info/exclude
\tautocrlf = false
`;

const SCRIPTED = `The agent is scripted: no model is called, and its tokens and costs are made up.
The rest is real: git, the tests, and every decision that ARC takes. Watch for:

  US-1     the agent skips a test that it broke, and ARC refuses the cheat
  US-2     a test fails, and the retry mends the code
  US-4     the session is over 80% full, so a new one starts
  FIX-001  the review finds a fault, which becomes a story`;

const REPORT = "The report is where you would review this feature: each story's diff, and the proof of each criterion.";
const SHORTCUT = 'Look at US-1, where the agent said "all tests are green" after skipping one. That work never landed.';

/** Builds a sample feature in a new repository. `arc` runs one of ARC's commands in the current folder. */
export async function demo({ agent }: { agent?: string }, arc: (command: string) => Promise<unknown>): Promise<void> {
  if (!findExecutable("git")) throw new ArcError("git is not on PATH. Install git, then try again.");
  if (agent !== undefined) resolveAgent(agent, configSchema.parse({}), process.cwd());
  const root = await createRepository(agent);
  print(`This demo builds a small feature, settling shared expenses, in a new repository:\n${root}\n`);
  print(`${agent === undefined ? SCRIPTED : `The agent is ${agent}, so this run uses your account with it.`}\n`);
  process.chdir(root);
  await arc("run");
  print(`\n${REPORT}${agent === undefined ? `\n${SHORTCUT}` : ""}`);
  await arc("report");
  print(`\nThe repository stays until you delete it. Things to try there:\n\n${suggestions(root, !process.exitCode)}`);
}

async function createRepository(agent: string | undefined): Promise<string> {
  const root = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "arc-demo-")));
  fs.cpSync(path.join(DEMO, "project"), root, { recursive: true });
  fs.cpSync(path.join(DEMO, "aes.json"), path.join(root, PATHS.backlog));
  const config = { ...(agent === undefined ? scriptedAgent() : { agent }), gates: { test: "node --test" } };
  fs.writeFileSync(path.join(root, PATHS.config), stringify(config));
  const git = new Git(root);
  await git.run("init", "--initial-branch=main");
  fs.appendFileSync(path.join(root, ".git/config"), GIT_CONFIG);
  await git.run("add", "--all");
  await git.run("commit", "--message", "Read and print amounts of money");
  return root;
}

function scriptedAgent(): object {
  const command = [
    process.execPath,
    path.join(DEMO, "agent.mjs"),
    String(process.stdout.isTTY ? TERMINAL_PAUSE_MS : 0),
  ];
  const models = { fast: "demo-fast", standard: "demo-standard", strong: "demo-strong" };
  return { agent: "scripted", agents: { scripted: { command, resumable: true, models } } };
}

function suggestions(root: string, finished: boolean): string {
  const tries = {
    "arc report --open": "the report, in your browser",
    ...(finished ? { "node settle.js expenses.txt": "the feature at work" } : { "arc run": "go on where it stopped" }),
    "git log": "a commit a story, with its proofs",
    "arc status": "each story's state",
    "arc logs US-1": "what the agent was told, and what it said",
    "arc metrics": "attempts, time, tokens and cost",
  };
  return [
    `cd ${shellWord(root)}`,
    ...(isOnPath() ? [] : [`alias arc=${shellWord(`node ${shellWord(packagedFile("bin/arc.js"))}`)}`]),
    ...Object.entries(tries).map(([command, what]) => `${command.padEnd(30)}${what}`),
  ]
    .map((line) => `  ${line}`)
    .join("\n");
}

// npm and npx add to PATH only for as long as they run.
function isOnPath(): boolean {
  const found = findExecutable("arc");
  return !process.env.npm_command && found !== undefined && fs.realpathSync(found) === packagedFile("bin/arc.js");
}
