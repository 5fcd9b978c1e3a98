// A command agent that plays the turns in script.json.
import { execSync } from "node:child_process";
import fs from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { playTurn } from "./turns.mjs";

const { env } = process;
const call = {
  role: env.ARC_ROLE,
  story: env.ARC_STORY_ID,
  attempt: Number(env.ARC_ATTEMPT),
  model: env.ARC_MODEL,
  session: env.ARC_SESSION_ID,
  resumed: env.ARC_SESSION_RESUMED === "1",
  slot: env.ARC_SLOT,
  cwd: process.cwd(),
  pid: process.pid,
  prompt: fs.readFileSync(0, "utf8"),
};
const turn = await playTurn(process.argv[2], call, {
  shell: (command) => execSync(command, { stdio: ["ignore", "ignore", "inherit"] }),
  print: console.log,
});
if (turn.hang) await sleep(120_000);
process.exitCode = turn.exit ?? 0;
