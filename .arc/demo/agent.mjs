// The demo's agent is no model. It copies the files in turns/<story>/<attempt>, and says what script.json holds.
// To ARC it is a command agent like any other: a prompt on stdin, then its words, its usage and its reply on stdout.
import fs from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";

const here = path.dirname(fileURLToPath(import.meta.url));
const script = JSON.parse(fs.readFileSync(path.join(here, "script.json"), "utf8"));
const { ARC_ROLE: role, ARC_STORY_ID: story, ARC_ATTEMPT: attempt } = process.env;
const pauseMs = Number(process.argv[2] ?? 0);

fs.readFileSync(0);
const reply = await ({ implement, judge, review }[role] ?? refuse)();
console.log(`\`\`\`json\n${JSON.stringify(reply)}\n\`\`\``);

async function implement() {
  const turns = script.implement[story];
  if (!turns) return refuse();
  const played = Math.min(Number(attempt), turns.length);
  const { context, summary, decisions = [] } = turns[played - 1];
  await say("Reading the story and the code around it");
  reportUsage(context);
  const folder = path.join(here, "turns", story, String(played));
  for (const file of fs.readdirSync(folder, { recursive: true }).sort().reverse()) {
    if (!fs.statSync(path.join(folder, file)).isFile()) continue;
    await say(`Writing ${file}`);
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(file, fs.readFileSync(path.join(folder, file)));
  }
  await say(summary);
  return { status: "done", summary, decisions };
}

async function judge() {
  if (!script.judge[story]) return refuse();
  await say("Reading the change and its tests");
  reportUsage(6000);
  const verdicts = script.judge[story].map(({ criterion, file, text, reason }) => {
    const lines = fs.readFileSync(file, "utf8").split("\n");
    const line = lines.findIndex((each) => each.includes(text)) + 1;
    return { criterion, met: line > 0, evidence: `${file}:${line}`, reason };
  });
  return { verdicts };
}

async function review() {
  await say("Reading the branch's diff");
  reportUsage(15000);
  const { untilStory, finding } = script.review;
  const { userStories } = JSON.parse(fs.readFileSync(".arc/aes.json", "utf8"));
  return { findings: userStories.some(({ id, passes }) => id === untilStory && passes) ? [] : [finding] };
}

function refuse() {
  const message = "The demo's agent knows only the demo's stories. For others, name a real agent with --agent.";
  console.log(JSON.stringify({ type: "error", kind: "fatal", message }));
  process.exit(1);
}

/** Made-up figures, of the size that a model's would have. */
function reportUsage(contextTokens) {
  const outputTokens = Math.round(contextTokens / 40);
  const inputTokens = contextTokens - outputTokens;
  const cachedTokens = process.env.ARC_SESSION_RESUMED === "1" ? Math.round(inputTokens * 0.6) : 0;
  const costUsd = ((inputTokens - cachedTokens) * 3 + cachedTokens * 0.3 + outputTokens * 15) / 1e6;
  console.log(JSON.stringify({ type: "usage", inputTokens, outputTokens, cachedTokens, contextTokens, costUsd }));
}

async function say(text) {
  console.log(text);
  await sleep(pauseMs);
}
