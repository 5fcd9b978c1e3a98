// Counts the prompt tokens that ARC sends to build a backlog. BENCH_BACKLOG names another one, in any format.
import fs from "node:fs";
import path from "node:path";
import { getEncoding } from "js-tiktoken";
import { arc, createProject, ROOT, SCRATCH } from "./project.mjs";

// Stands in for what a model reads and writes during one story.
const WORK_TOKENS = 20_000;
const REPLY = {
  decisions: [
    { decision: "Kept the rule in one function that the handler calls", rationale: "Later stories need it too" },
  ],
};
const AGENT = `size=$HOME/size-$ARC_SESSION_ID
total=$(( $(cat $size 2>/dev/null || echo 0) + $(wc -c) / 4 + ${WORK_TOKENS} )); echo $total > $size
echo $ARC_STORY_ID > src/start.txt
echo '{"type":"usage","inputTokens":1,"outputTokens":1,"contextTokens":'$total'}'
printf '\`\`\`json\\n%s\\n\`\`\`\\n' '${JSON.stringify(REPLY)}'`;

export function prompts() {
  const source = path.resolve(process.env.BENCH_BACKLOG ?? path.join(ROOT, "bench/backlog.yaml"));
  const stories = JSON.parse(arc(SCRATCH, "import", source).stdout).userStories.map((story) => ({
    ...story,
    passes: false,
  }));
  const encoding = getEncoding("cl100k_base");
  return [true, false].map((reuse) => {
    const project = createProject(stories, AGENT, { agent: { resumable: true }, config: { session: { reuse } } });
    const planned = JSON.parse(arc(project, "run", "--dry-run", "--json").stdout).stories.flatMap(
      ({ commands }) => commands,
    );
    if (planned.some((command) => command !== "sh gate.sh"))
      throw new Error(`${source} holds commands, which the benchmark will not run.`);
    const events = arc(project, "run", "--no-review", "--json")
      .stdout.trim()
      .split("\n")
      .map((line) => JSON.parse(line));
    const sent = events
      .filter(({ event }) => event === "call_started")
      .map(({ prompt_log }) => fs.readFileSync(path.join(project, prompt_log), "utf8"));
    const sessions = events.filter(({ event }) => event === "session_started").length;
    const tokens = sent.reduce((sum, prompt) => sum + encoding.encode(prompt, [], []).length, 0);
    return [
      `Prompt tokens for ${stories.length} stories, ${reuse ? "with" : "without"} session reuse (${sessions} sessions)`,
      tokens,
    ];
  });
}
