// Writes the JSON Schemas from the zod schemas, into schemas/ or the folder that is given.
import { mkdirSync, writeFileSync } from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

const EVENTS = {
  run_started: "A command began to work on the feature",
  run_completed: "The run ended, for whatever reason",
  story_started: "A story was picked",
  attempt_started: "An attempt at a story began",
  attempt_failed: "An attempt was refused",
  session_started: "An agent's session began",
  session_rotated: "A session was given up for a new one",
  context_shortened: "The context was cut to fit the window",
  call_started: "A prompt was sent to an agent",
  call_finished: "The agent's call ended",
  token_usage: "Tokens were spent",
  check_started: "A gate or a criterion's command began",
  check_finished: "A gate or a criterion's command ended",
  check_flaky: "A check failed, then passed on the same tree",
  story_passed: "A story was proven and committed",
  story_failed: "A story failed, and is left for now",
  story_waiting: "A story waits for a person's answer or approval",
  story_skipped: "A story was skipped, or its skip was undone",
  question_answered: "A person answered a story's question",
  work_set_aside: "Work was saved under a ref",
  limit_reached: "An agent is at its provider's usage limit",
  budget_warning: "Most of a budget is spent",
  review_started: "A review of the branch began",
  review_completed: "The review gave its findings",
  review_failed: "The review gave no result that could be read",
  review_fixes_planned: "Findings became stories",
  notice: "A message for people",
};

const root = fileURLToPath(new URL("..", import.meta.url));
const folder = process.argv[2] ?? path.join(root, "schemas");
const { z, aesSchema, configSchema, EVENT_NAMES, eventSchema } = await loadTypeScript(`
  export * as z from "zod";
  export { aesSchema } from "./src/backlog/schema.ts";
  export { configSchema } from "./src/config/schema.ts";
  export { EVENT_NAMES, eventSchema } from "./src/journal/events.ts";
`);

const aes = toJsonSchema(aesSchema, "ARC backlog (AES)", "The stories of one feature");
const config = toJsonSchema(configSchema, "ARC configuration", "The keys of .arc/config.yaml. Each has a default");
const events = toJsonSchema(
  z.union(EVENT_NAMES.map((name) => eventSchema(name).meta({ title: name, description: EVENTS[name] }))),
  "ARC journal event",
  "One line of .arc/progress.jsonl. Readers skip events that they do not know",
);
// So that an editor offers the names of the events.
config.properties.hooks.properties = Object.fromEntries(
  EVENT_NAMES.map((name) => [name, { ...config.properties.hooks.additionalProperties, description: EVENTS[name] }]),
);
config.properties.hooks.additionalProperties = false;

mkdirSync(folder, { recursive: true });
for (const [name, schema] of Object.entries({ aes, config, events })) {
  writeFileSync(path.join(folder, `${name}.schema.json`), `${JSON.stringify(schema, null, 2)}\n`);
}

// Draft 7 is the one that editors support in full.
function toJsonSchema(schema, title, description) {
  const { $schema, ...rest } = z.toJSONSchema(schema, { io: "input", target: "draft-7" });
  return { $schema, title, description, ...rest };
}

async function loadTypeScript(contents) {
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: root },
    bundle: true,
    format: "esm",
    platform: "node",
    write: false,
  });
  return import(`data:text/javascript;base64,${Buffer.from(outputFiles[0].contents).toString("base64")}`);
}
