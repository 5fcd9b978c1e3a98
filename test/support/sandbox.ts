import { type ChildProcess, execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { expect, onTestFinished } from "vitest";
import { stringify } from "yaml";
import { endProcessTree } from "../../src/os/process-tree.ts";
import { createToolbox } from "./toolbox.ts";

export const ARC = fileURLToPath(new URL("../../bin/arc.js", import.meta.url));
const AGENT = fileURLToPath(new URL("scripted-agent.mjs", import.meta.url));

/** One call of the scripted agent. The first turn whose `when` fits is played; with none, the agent does well. */
export interface Turn {
  /** `nth` counts this role's calls from 1. */
  when?: { story?: string; attempt?: number; nth?: number; model?: string };
  /** Shell commands, run before and after the files are written. */
  before?: string;
  after?: string;
  /** Written beside the usual `src/<story>.txt`; null deletes. */
  write?: Record<string, string | null>;
  /** Leaves out the usual file. */
  idle?: boolean;
  usage?: object | null;
  print?: (string | object)[];
  reply?: object | null;
  /** Milliseconds on a fake clock. */
  takes?: number;
  hang?: boolean;
  /** What the agent was not permitted to do. Only a fake agent tells it. */
  denied?: string[];
  exit?: number;
}

export type Script = Partial<Record<"implement" | "judge" | "review" | "plan", Turn[]>>;

export interface Setup {
  stories?: object[];
  backlog?: object;
  config?: object;
  /** Settings of the scripted agent, such as `resumable`. */
  agent?: object;
  script?: Script;
  /** Committed at the start; null leaves a usual file out. */
  files?: Record<string, string | null>;
  env?: Record<string, string>;
  /** More programs to put on PATH. */
  tools?: string[];
}

export const story = (id: string, fields: object = {}) => ({
  id,
  title: `Build ${id}`,
  description: `All about ${id}`,
  priority: 1,
  acceptanceCriteria: [`src/${id}.txt names the story`],
  passes: false,
  ...fields,
});

export const stories = (amount: number) => Array.from({ length: amount }, (_, index) => story(`S-${index + 1}`));

/** A throwaway home with a git repository in it, where the built CLI runs as it would for a user. Its gate fails on "BUG" in src. */
export class Sandbox {
  readonly home: string;
  readonly root: string;
  readonly env: Record<string, string>;
  readonly agentCommand: string[];

  constructor(setup: Setup = {}, home = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "arc-test-")))) {
    this.home = home;
    this.root = path.join(home, "the shop");
    this.agentCommand = [process.execPath, AGENT, home];
    const mark = `${path.basename(this.home)}.`;
    const PATH = createToolbox(path.join(this.home, "bin"), setup.tools);
    this.env = {
      PATH,
      HOME: this.home,
      NO_COLOR: "1",
      LANG: "C.UTF-8",
      GIT_CONFIG_NOSYSTEM: "1",
      GIT_DEFAULT_REF_FORMAT: process.env.GIT_DEFAULT_REF_FORMAT ?? "files",
      ARC_PROCESS_MARK: mark,
      ...(process.env.ARC_PROCESS_SOURCE && { ARC_PROCESS_SOURCE: process.env.ARC_PROCESS_SOURCE }),
      ...setup.env,
    };
    onTestFinished(async () => {
      await endProcessTree(mark);
      if (!process.env.KEEP) fs.rmSync(this.home, { recursive: true, force: true, maxRetries: 3 });
    });
    this.write("../.gitconfig", "[user]\n  name = Tester\n  email = tester@example.com\n");
    this.script(setup.script ?? {});
    const backlog = {
      project: "shop",
      branchName: "feature/cart",
      description: "A cart for the shop",
      ...setup.backlog,
    };
    const files = {
      "COPILOT.md": "# Manual\n\nKeep functions small.\n",
      "gate.sh": "! grep -rn BUG src\n",
      "src/start.txt": "start\n",
      ".arc/aes.json": `${JSON.stringify({ ...backlog, userStories: setup.stories ?? stories(2) }, null, 2)}\n`,
      ".arc/config.yaml": stringify({
        agent: "scripted",
        agents: { scripted: { command: this.agentCommand, ...setup.agent } },
        models: { fast: "small", standard: "medium", strong: "large" },
        gates: { test: "sh gate.sh" },
        ...setup.config,
      }),
      ...setup.files,
    };
    fs.mkdirSync(this.root);
    for (const [file, text] of Object.entries(files)) if (text !== null) this.write(file, text);
    this.git("init", "--quiet", "--initial-branch=main");
    this.commit("Start");
  }

  path(file: string) {
    return path.resolve(this.root, file);
  }

  has(file: string) {
    return fs.existsSync(this.path(file));
  }

  read(file: string) {
    return fs.readFileSync(this.path(file), "utf8");
  }

  write(file: string, content: string | Buffer, mode?: number) {
    fs.mkdirSync(path.dirname(this.path(file)), { recursive: true });
    fs.writeFileSync(this.path(file), content, { mode });
  }

  script(script: Script) {
    this.write("../script.json", JSON.stringify(script));
  }

  git(...args: string[]) {
    return execFileSync("git", args, { cwd: this.root, env: this.env, encoding: "utf8", stdio: "pipe" }).trim();
  }

  commit(message: string) {
    this.git("add", "--all");
    this.git("commit", "--quiet", "--allow-empty", "--message", message);
  }

  start(args: string[], cwd = this.root, env: Record<string, string> = {}) {
    const child: ChildProcess = spawn(process.execPath, [ARC, ...args], {
      cwd,
      env: { ...this.env, ...env },
      stdio: ["ignore", "pipe", "pipe"],
    });
    const seen = { stdout: "", stderr: "" };
    for (const name of ["stdout", "stderr"] as const) {
      child[name]?.setEncoding("utf8").on("data", (text) => {
        seen[name] += text;
      });
    }
    const done = once(child, "close").then(([code]) => ({ ...seen, code, output: seen.stdout + seen.stderr }));
    return { child, seen, done };
  }

  /** Runs arc, and expects it to exit with `code`. */
  async arc(code: number, ...args: string[]) {
    const result = await this.start(args).done;
    expect(result.code, `arc ${args.join(" ")}\n${result.output}`).toBe(code);
    return result;
  }

  async json(...args: string[]) {
    return JSON.parse((await this.arc(0, ...args, "--json")).stdout);
  }

  async states() {
    return Object.fromEntries((await this.json("status")).stories.map(({ id, state }) => [id, state]));
  }

  calls(role = "implement") {
    return this.#jsonLines("../calls.jsonl").filter((call) => call.role === role);
  }

  events(name?: string) {
    return this.#jsonLines(".arc/progress.jsonl").filter(({ event }) => !name || event === name);
  }

  /** The stories that have a commit on the current branch, oldest first. */
  landed() {
    return this.git("log", "--reverse", "--format=%(trailers:key=Arc-Story,valueonly)").split("\n").filter(Boolean);
  }

  /** Everything that is kept under refs/arc and on no branch, as patches. */
  setAside() {
    return this.git("log", "--patch", "-m", "--glob=refs/arc", "--not", "--branches");
  }

  /** Waits until a file exists, such as one that the agent touches. */
  async waitFor(file: string) {
    await expect.poll(() => this.has(file), { timeout: 60_000, interval: 20 }).toBe(true);
  }

  #jsonLines(file: string) {
    return (this.has(file) ? this.read(file).split("\n") : []).filter(Boolean).map((line) => JSON.parse(line));
  }
}
