import { existsSync } from "node:fs";
import path from "node:path";
import { EVENT_NAMES } from "../journal/events.ts";
import { PATHS } from "../os/layout.ts";
import { decodeText } from "../parse/decode.ts";
import { readInput } from "../parse/input-limits.ts";
import { Source } from "../parse/source.ts";
import { readYaml } from "../parse/yaml.ts";
import { ArcError } from "../text/errors.ts";
import { explainIssue, unknownEvent } from "./faults.ts";
import { type Config, configSchema } from "./schema.ts";

const MISNAMED = ".arc/config.yml";

/** The repository's configuration, or the defaults when it has none. */
export function loadConfig(root: string): Config {
  const file = path.join(root, PATHS.config);
  if (existsSync(file)) return parseConfig(readInput(file, PATHS.config));
  if (existsSync(path.join(root, MISNAMED)))
    throw new ArcError(`ARC does not read ${MISNAMED}. Rename it to ${PATHS.config}.`);
  return configSchema.parse({});
}

export function parseConfig(bytes: Buffer): Config {
  const source = new Source(PATHS.config, decodeText(bytes).text.replace(/\r\n?/g, "\n"));
  const data = readYaml(source);
  const settings = withoutEmptyKeys(data.value ?? {});
  const result = configSchema.safeParse(settings, { reportInput: true });
  const faults = result.success
    ? Object.keys(result.data.hooks).filter(isNoEvent).map(unknownEvent)
    : result.error.issues.flatMap(explainIssue);
  if (result.success && faults.length === 0) return result.data;
  const messages = faults
    .map((fault) => ({ ...fault, span: data.spanOf(fault.path, fault.part) }))
    .sort((a, b) => a.span.offset - b.span.offset)
    .map(({ span, problem, remedy }) => source.error(span, problem, remedy).message);
  throw new ArcError(messages.join("\n\n"));
}

function isNoEvent(name: string): boolean {
  return !EVENT_NAMES.some((event) => event === name);
}

// A key whose lines are all commented out has no value, and stands for its default.
// A gate with no command has no default: to drop it would switch its check off.
function withoutEmptyKeys(value: unknown): unknown {
  if (typeof value !== "object" || value === null || Array.isArray(value)) return value;
  const entries = Object.entries(value).filter(([, each]) => each !== null);
  return Object.fromEntries(entries.map(([key, each]) => [key, key === "gates" ? each : withoutEmptyKeys(each)]));
}
