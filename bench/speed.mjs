// Each measure gives rows of [what, value, target]. A value is a ratio within one run, so that it suits any machine.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import {
  agentThatWrites,
  arc,
  arcWithMemory,
  createProject,
  median,
  ROOT,
  RUN,
  SCRATCH,
  storiesOf,
  timed,
} from "./project.mjs";

const OWN_FILE = agentThatWrites("$ARC_STORY_ID.txt");

export function start() {
  return [
    [
      "`arc --version` over `node -e 0`",
      median(21, () => arc(SCRATCH, "--version").ms / timed(process.execPath, ["-e", "0"]).ms),
      2,
    ],
  ];
}

export function overhead() {
  const loop =
    'for n in $(seq 20); do echo prompt | ARC_STORY_ID=S-$n sh -c "$0" >/dev/null && sh gate.sh && git add -A && git commit -qm $n; done';
  const project = () => createProject(storiesOf(20), OWN_FILE);
  const ratio = median(7, () => arc(project(), ...RUN).ms / timed("sh", ["-c", loop, OWN_FILE], project()).ms);
  const what = "20 instant stories over a shell loop that also tests and commits";
  return [
    [what, ratio, 6.5],
    ["The same, against the aim", ratio, 4],
  ];
}

export function growth() {
  // Every story rewrites one file, or git and the gate alone would grow faster than the backlog.
  const run = (amount) => arc(createProject(storiesOf(amount), agentThatWrites("start.txt")), ...RUN).ms;
  return [["300 stories over 30", median(3, () => run(300) / run(30)), 11]];
}

export function memory() {
  return [
    [
      "Peak memory for 20 stories, in MB",
      median(3, () => arcWithMemory(createProject(storiesOf(20), OWN_FILE), ...RUN).megabytes),
      90,
    ],
  ];
}

export function backlog() {
  const chained = (index) => ({ dependsOn: index % 10 ? [`S-${index}`] : [] });
  const [small, large] = [1000, 10_000].map((amount) => createProject(storiesOf(amount, chained), OWN_FILE));
  const ratio = (...args) => median(3, () => arc(large, ...args).ms / arc(small, ...args).ms);
  return [
    ["`arc lint`, 10,000 stories over 1,000", ratio("lint"), 12],
    ["`arc run --dry-run`, 10,000 stories over 1,000", ratio("run", "--dry-run"), 12],
  ];
}

export function metrics() {
  return [100, 10].flatMap((perStory) => {
    const [small, large] = [100_000, 1_000_000].map((events) =>
      arcWithMemory(SCRATCH, "metrics", writeJournal(events, perStory), "--json"),
    );
    return [
      [`\`arc metrics\`, 1,000,000 events over 100,000, at ${perStory} a story: time`, large.ms / small.ms, 11],
      ["The same: memory", large.megabytes / small.megabytes, 1.5],
    ];
  });
}

export function parallel() {
  const [rounds, seconds] = [4, 5];
  return [1, 4, 16].map((slots) => {
    // The last stories form a chain as long as the run must be, so only a scheduler that starts it first can keep up.
    const amount = slots * rounds;
    const chain = (index) => ({ dependsOn: index > amount - rounds ? [`S-${index}`] : [] });
    const project = createProject(storiesOf(amount, chain), agentThatWrites("$ARC_STORY_ID.txt", seconds));
    const { ms } = arc(project, ...RUN, "--parallel", String(slots));
    return [`Wall time over the lower bound, \`--parallel ${slots}\``, ms / (rounds * seconds * 1000), 1.2];
  });
}

export function size() {
  const folder = fs.mkdtempSync(path.join(SCRATCH, "install-"));
  const npm = (cwd, ...args) =>
    execFileSync("npm", [...args, "--ignore-scripts", "--silent"], { cwd, encoding: "utf8" }).trim();
  npm(folder, "install", "--prefix", folder, path.join(folder, npm(ROOT, "pack", "--pack-destination", folder)));
  const kilobytes = Number.parseInt(timed("du", ["-sk", path.join(folder, "node_modules")]).stdout, 10);
  return [["Installed size, in MB", kilobytes / 1024, 40]];
}

/** Most events are one request's usage, as an agent's run gives them. */
function writeJournal(events, perStory) {
  const file = path.join(SCRATCH, `journal-${events}-${perStory}.jsonl`);
  const usage = {
    event: "token_usage",
    role: "implement",
    input_tokens: 9000,
    output_tokens: 400,
    cached_tokens: 8000,
    cost_usd: 0.01,
    estimated: false,
  };
  for (let story = 0; story < events / perStory; story++) {
    const common = {
      timestamp: new Date(story * 60_000).toISOString(),
      run_id: "bench",
      feature: "feature/bench",
      story_id: `S-${story}`,
      attempt: 1,
      model: "standard",
    };
    const lines = [
      { event: "story_started", title: "A story" },
      { event: "attempt_started", agent: "bench" },
      ...Array(perStory - 3).fill(usage),
      { event: "story_passed", commit: "0" },
    ];
    fs.appendFileSync(file, lines.map((line) => `${JSON.stringify({ ...common, ...line })}\n`).join(""));
  }
  return file;
}
