// A command agent that plays the turns in script.json. `Turn` in sandbox.ts describes them.
import { execSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

const home = process.argv[2];
const {
  ARC_ROLE: role,
  ARC_STORY_ID: story,
  ARC_ATTEMPT,
  ARC_MODEL,
  ARC_SESSION_ID,
  ARC_SESSION_RESUMED,
} = process.env;
const call = {
  role,
  story,
  attempt: Number(ARC_ATTEMPT),
  model: ARC_MODEL,
  session: ARC_SESSION_ID,
  resumed: ARC_SESSION_RESUMED === "1",
  slot: process.env.ARC_SLOT,
  cwd: process.cwd(),
  pid: process.pid,
  prompt: fs.readFileSync(0, "utf8"),
};
const callLog = path.join(home, "calls.jsonl");
fs.appendFileSync(callLog, `${JSON.stringify(call)}\n`);
const nth = fs.readFileSync(callLog, "utf8").split(`{"role":"${role}"`).length - 1;

const turns = JSON.parse(fs.readFileSync(path.join(home, "script.json"), "utf8"))[role] ?? [];
const facts = { ...call, nth };
const turn = turns.find(({ when = {} }) => Object.entries(when).every(([key, value]) => facts[key] === value)) ?? {};

const usualReply = {
  implement: {
    status: "done",
    summary: `Did ${story}`,
    decisions: [{ decision: `Chose for ${story}`, rationale: `Because of ${story}` }],
  },
  judge: {
    verdicts: [1, 2, 3, 4, 5].map((criterion) => ({
      criterion,
      met: true,
      evidence: `src/${story}.txt:1`,
      reason: "It is there",
    })),
  },
  review: { findings: [] },
};
const usualFiles = role === "implement" && !turn.idle ? { [`src/${story}.txt`]: `${story}\n` } : {};
const shell = (command) => command && execSync(command, { stdio: ["ignore", "ignore", "inherit"] });

shell(turn.before);
for (const [file, content] of Object.entries({ ...usualFiles, ...turn.write })) {
  fs.mkdirSync(path.dirname(file), { recursive: true });
  if (content === null) fs.rmSync(file);
  else fs.writeFileSync(file, content);
}
shell(turn.after);
if (turn.usage !== null) {
  console.log(
    JSON.stringify({
      type: "usage",
      inputTokens: 500,
      outputTokens: 50,
      contextTokens: 550,
      costUsd: 0.02,
      ...turn.usage,
    }),
  );
}
for (const line of turn.print ?? []) console.log(typeof line === "string" ? line : JSON.stringify(line));
const reply = turn.reply === undefined ? usualReply[role] : turn.reply;
if (reply) console.log(`\`\`\`json\n${JSON.stringify(reply)}\n\`\`\``);
if (turn.hang) await sleep(120_000);
process.exitCode = turn.exit ?? 0;
