// Writes the JSON Schemas from the zod schemas, into schemas/ or the folder that is given.
import { mkdirSync, writeFileSync } from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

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
  z.union(EVENT_NAMES.map(eventSchema)),
  "ARC journal event",
  "One line of .arc/progress.jsonl. Readers skip events that they do not know",
);
// So that an editor offers the names of the events.
config.properties.hooks.properties = Object.fromEntries(
  EVENT_NAMES.map((name) => [name, config.properties.hooks.additionalProperties]),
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
