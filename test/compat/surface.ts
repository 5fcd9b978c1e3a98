import fs from "node:fs";
import type { Sandbox } from "../support/sandbox.ts";
import { ANSWER } from "./releases.ts";

interface Schema {
  properties?: Record<string, Schema>;
  additionalProperties?: Schema | boolean;
  items?: Schema;
  anyOf?: Schema[];
  oneOf?: Schema[];
  enum?: unknown[];
  const?: unknown;
}

const PACKAGE = new URL("../../", import.meta.url);
const readJson = (file: string) => JSON.parse(fs.readFileSync(new URL(file, PACKAGE), "utf8"));

/** Every name that a script can depend on, sorted. Uses up `shop`, a release's restored repository. */
export async function surfaceOf(shop: Sandbox): Promise<string[]> {
  const [commands, output] = await Promise.all([commandNames(shop, []), outputNames(shop)]);
  return [...new Set([...commands, ...output, ...schemaNames(), ...packageNames()])].sort();
}

function packageNames(): string[] {
  const { name, bin, exports } = readJson("package.json");
  const schemas = fs.readdirSync(new URL("schemas", PACKAGE));
  return [
    ...Object.keys(bin).map((program) => `package ${name} bin ${program}`),
    ...Object.keys(exports)
      .flatMap((entry) => (entry === "./schemas/*" ? schemas.map((file) => `./schemas/${file}`) : entry))
      .map((entry) => `package ${name} export ${entry}`),
  ];
}

function schemaNames(): string[] {
  const events: Schema[] = readJson("schemas/events.schema.json").anyOf;
  return [
    ...keysOf(readJson("schemas/config.schema.json"), "config "),
    ...keysOf(readJson("schemas/aes.schema.json"), "backlog "),
    ...events.flatMap((event) => keysOf(event, `event ${event.properties?.event?.const} `)),
  ];
}

function keysOf(schema: Schema | boolean | undefined, at: string): string[] {
  if (typeof schema !== "object") return [];
  return [
    ...Object.entries(schema.properties ?? {}).flatMap(([key, inner]) => [
      `${at}.${key}`,
      ...keysOf(inner, `${at}.${key}`),
    ]),
    ...keysOf(schema.additionalProperties, `${at}.*`),
    ...keysOf(schema.items, `${at}[]`),
    ...(schema.anyOf ?? schema.oneOf ?? []).flatMap((choice) => keysOf(choice, at)),
    ...(schema.enum ?? []).map((value) => `${at} = ${value}`),
  ];
}

/** The aliases, arguments, flags and choices in a command's help, and in that of each command below it. */
async function commandNames(shop: Sandbox, words: string[]): Promise<string[]> {
  const at = ["command arc", ...words].join(" ");
  const help = (await shop.arc(0, ...words, "--help")).stdout.replace(/\n {3,}/g, " ");
  const names: string[] = [];
  const below: string[] = [];
  let position = 0;
  for (const [, heading, rows = ""] of help.matchAll(/^(\S.*):\n((?: {2}.*\n)+)/gm)) {
    for (const row of rows.trim().split("\n")) {
      const [term = "", text = ""] = row.trim().split(/ {2,}/);
      if (heading === "Arguments") {
        names.push(...withChoices(`${at} argument ${++position}`, text));
      } else if (term.startsWith("-")) {
        const value = /[<[]/.test(term) ? (term.includes("...") ? " VALUE..." : " VALUE") : "";
        for (const flag of term.match(/(?<!\S)-[\w-]+/g) ?? [])
          names.push(...withChoices(`${at} ${flag}${value}`, text));
      } else {
        const spellings = term.replace(/ .*/, "").split("|");
        names.push(...spellings.map((name) => `${at} ${name}`));
        below.push(...spellings.filter((name) => name !== "help"));
      }
    }
  }
  for (const name of below) names.push(...(await commandNames(shop, [...words, name])));
  return names;
}

function withChoices(name: string, text: string): string[] {
  const choices: string[] = JSON.parse(`[${/choices: ((?:"[^"]*"(?:, (?="))?)+)/.exec(text)?.[1] ?? ""}]`);
  const variable = /env: (\w+)/.exec(text)?.[1];
  return [name, ...choices.map((choice) => `${name} = ${choice}`), ...(variable ? [`${name} from ${variable}`] : [])];
}

/** Many fields show only in some state, so the feature is read both half done and reviewed. */
async function outputNames(shop: Sandbox): Promise<string[]> {
  const names: string[] = [];
  const lines = async (...args: string[]) => (await shop.arc(0, ...args)).stdout.trim().split("\n");
  const noteJson = async (command: string, ...more: string[]) => {
    const { stdout } = await shop.arc(0, ...command.split(" "), ...more);
    names.push(...fieldsOf(JSON.parse(stdout), `output ${command} `));
  };
  const noteEvents = async (command: string) => {
    for (const event of (await lines(...command.split(" "))).map((line) => JSON.parse(line)))
      names.push(...fieldsOf(event, `output ${command} ${event.event} `));
  };

  await noteJson("status --json");
  await shop.arc(0, "answer", "ASKED", ANSWER);
  await noteJson("run --dry-run --json");

  const finding = { title: "A long name", severity: "low", file: "src/start.txt", line: 1, detail: "Shorten it" };
  shop.script({ review: [{ reply: { findings: [finding] } }] });
  for (const id of ["FAILED", "HELD", "KILLED"]) await shop.arc(0, "skip", id);
  await noteEvents("run --no-review --json");
  // With the stored pass, no check would run, and its events would not show.
  fs.rmSync(shop.path(".git/arc/passes"), { recursive: true, force: true });
  await noteEvents("review --json");

  const vague = { id: "A", title: "Speed", acceptanceCriteria: ["It is fast"], passes: false };
  shop.write("../vague.json", JSON.stringify({ userStories: [vague] }));
  await noteJson("status --json");
  await noteJson("metrics --json", "--compare", ".arc/progress.jsonl");
  await noteJson("decisions --json", "--adr", "../records");
  await noteJson("lint --json", "../vague.json");
  await noteJson("doctor --json");
  await noteJson("import", ".arc/aes.json");
  const [columns = ""] = await lines("metrics", "--csv");
  names.push(...columns.split(",").map((column) => `output metrics --csv ${column}`));
  // The help hides this flag, but completion scripts that users have saved call it.
  if ((await lines("completion", "--story-ids")).includes("ASKED")) names.push("command arc completion --story-ids");
  return names;
}

function fieldsOf(value: unknown, at: string): string[] {
  if (Array.isArray(value)) return value.flatMap((item) => fieldsOf(item, `${at}[]`));
  if (typeof value !== "object" || value === null) return [];
  return Object.entries(value).flatMap(([key, inner]) => [`${at}.${key}`, ...fieldsOf(inner, `${at}.${key}`)]);
}
