// Throwaway repositories, and ways to time the built CLI in them.
import { execFileSync, spawnSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("..", import.meta.url));
export const RUN = ["run", "--no-review"];
export const ARC = path.join(ROOT, "bin/arc.js");
export const SCRATCH = fs.mkdtempSync(path.join(os.tmpdir(), "arc-bench-"));
// Nothing is inherited: a variable such as NODE_EXTRA_CA_CERTS alone would slow every start of Node.
const ENV = { PATH: "/usr/bin:/bin", HOME: SCRATCH };

const USAGE = `echo '{"type":"usage","inputTokens":9,"outputTokens":1,"contextTokens":10}'`;
export const agentThatRuns = (script) => `cat >/dev/null; ${script}; ${USAGE}`;
export const agentThatWrites = (file, seconds) =>
  agentThatRuns(`${seconds ? `sleep ${seconds}; ` : ""}echo "$ARC_STORY_ID" > "src/${file}"`);

fs.writeFileSync(path.join(SCRATCH, ".gitconfig"), "[user]\nname = Bench\nemail = bench@example.com\n");
process.on("exit", () => fs.rmSync(SCRATCH, { recursive: true, force: true }));

export const storiesOf = (amount, more = () => ({})) =>
  Array.from({ length: amount }, (_, index) => ({
    id: `S-${index + 1}`,
    title: `Export list ${index + 1}`,
    description: `A clerk can export list ${index + 1}.`,
    acceptanceCriteria: [`src/S-${index + 1}.txt names the story`],
    passes: false,
    ...more(index),
  }));

/** A repository whose agent is a shell command. The judge is off, since the bare loop has nothing like it. */
export function createProject(userStories, script, { agent, config, files } = {}) {
  const folder = fs.mkdtempSync(path.join(SCRATCH, "project-"));
  const settings = {
    agent: "bench",
    agents: { bench: { command: ["sh", "-c", script], ...agent } },
    gates: { test: "sh gate.sh" },
    verify: { judge: false },
    ...config,
  };
  const contents = {
    "COPILOT.md": fs.readFileSync(path.join(ROOT, "COPILOT.md.example")),
    "gate.sh": "! grep -r BUG src\n",
    "src/start.txt": "start\n",
    ".arc/config.yaml": JSON.stringify(settings),
    ".arc/aes.json": JSON.stringify({ project: "bench", branchName: "feature/bench", userStories }, null, 2),
    ...files,
  };
  for (const [file, content] of Object.entries(contents)) {
    fs.mkdirSync(path.dirname(path.join(folder, file)), { recursive: true });
    fs.writeFileSync(path.join(folder, file), content);
  }
  execFileSync("sh", ["-c", "git init -q -b main && git add -A && git commit -qm Start"], { cwd: folder, env: ENV });
  return folder;
}

/** Runs a program to its end, and fails unless it exits 0. */
export function timed(file, args, cwd = SCRATCH) {
  const start = performance.now();
  const { status, stdout, stderr } = spawnSync(file, args, { cwd, env: ENV, encoding: "utf8", maxBuffer: 2 ** 30 });
  if (status !== 0) throw new Error(`${file} ${args.join(" ")} exited with ${status}:\n${stderr}`);
  return { ms: performance.now() - start, stdout, stderr };
}

export const arc = (cwd, ...args) => timed(process.execPath, [ARC, ...args], cwd);

/** Also gives ARC's peak resident memory, as it reads it itself at its exit. */
export function arcWithMemory(cwd, ...args) {
  const probe = 'data:text/javascript,process.on("exit",()=>console.error("peak",process.resourceUsage().maxRSS))';
  const result = timed(process.execPath, ["--import", probe, ARC, ...args], cwd);
  return { ...result, megabytes: Number(/peak (\d+)\n$/.exec(result.stderr)[1]) / 1024 };
}

export function median(times, measure) {
  return Array.from({ length: times }, measure).sort((a, b) => a - b)[times >> 1];
}
