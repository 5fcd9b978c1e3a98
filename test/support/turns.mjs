// Plays the turns in script.json, for the scripted agent and the fake one. `Turn` in sandbox.ts describes them.
import fs from "node:fs";
import path from "node:path";

const USAGE = { type: "usage", inputTokens: 500, outputTokens: 50, contextTokens: 550, costUsd: 0.02 };

/** Logs a call and does its work. Gives the turn, whose ending is left to the caller. */
export async function playTurn(home, call, { shell, print }) {
  const { role, story, cwd } = call;
  const callLog = path.join(home, "calls.jsonl");
  fs.appendFileSync(callLog, `${JSON.stringify(call)}\n`);
  const facts = { ...call, nth: fs.readFileSync(callLog, "utf8").split(`{"role":"${role}"`).length - 1 };
  const turns = JSON.parse(fs.readFileSync(path.join(home, "script.json"), "utf8"))[role] ?? [];
  const turn = turns.find(({ when = {} }) => Object.entries(when).every(([key, value]) => facts[key] === value)) ?? {};

  if (turn.before) await shell(turn.before);
  const usualFiles = role === "implement" && !turn.idle ? { [`src/${story}.txt`]: `${story}\n` } : {};
  for (const [name, content] of Object.entries({ ...usualFiles, ...turn.write })) {
    const file = path.resolve(cwd, name);
    fs.mkdirSync(path.dirname(file), { recursive: true });
    if (content === null) fs.rmSync(file);
    else fs.writeFileSync(file, content);
  }
  if (turn.after) await shell(turn.after);
  if (turn.usage !== null) print(JSON.stringify({ ...USAGE, ...turn.usage }));
  for (const line of turn.print ?? []) print(typeof line === "string" ? line : JSON.stringify(line));
  const reply = turn.reply === undefined ? usualReplies(story)[role] : turn.reply;
  if (reply) for (const line of ["```json", JSON.stringify(reply), "```"]) print(line);
  return turn;
}

function usualReplies(story) {
  return {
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
}
