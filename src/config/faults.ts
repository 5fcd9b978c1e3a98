import * as z from "zod";
import { EVENT_NAMES } from "../journal/events.ts";
import type { DataPath } from "../parse/source.ts";
import { suggest } from "../text/suggest.ts";
import { configSchema } from "./schema.ts";

interface ConfigFault {
  path: DataPath;
  part?: "key";
  problem: string;
  remedy: string;
}

type JsonSchema = z.core.JSONSchema.JSONSchema;

const KINDS: Record<string, string> = {
  string: "text; put quotes around it",
  number: "a number",
  int: "a whole number",
  boolean: "true or false",
  array: "a list, such as [one, two]",
  object: "keys with values, such as { key: value }",
  record: "names with values, such as { name: value }",
};

/** One of zod's complaints, in a user's words. */
export function explainIssue(issue: z.core.$ZodIssue): ConfigFault[] {
  const path = issue.path.map((step) => (typeof step === "number" ? step : String(step)));
  if (issue.code === "unrecognized_keys") return issue.keys.map((key) => unknownKey(path, key));
  if (issue.code === "invalid_union") {
    // Of the forms that a value may have, the one of its own type says what is wrong with it.
    const form = issue.errors.find(
      (all) => !all.some((each) => each.code === "invalid_type" && each.path.length === 0),
    );
    return (form ?? issue.errors[0] ?? []).flatMap((each) => explainIssue({ ...each, path: [...path, ...each.path] }));
  }
  const name = path.length === 0 ? "The configuration" : `"${path.join(".")}"`;
  const problem =
    issue.input === undefined || issue.input === null ? `${name} has no value.` : `${name} cannot have this value.`;
  return [{ path, problem, remedy: expectation(issue) }];
}

export function unknownEvent(name: string): ConfigFault {
  const meant = suggest(name, EVENT_NAMES);
  return {
    path: ["hooks", name],
    part: "key",
    problem: `There is no event "${name}" to hook.`,
    remedy: meant ? `Did you mean "${meant}"?` : `The events are ${EVENT_NAMES.join(", ")}.`,
  };
}

function unknownKey(parent: DataPath, key: string): ConfigFault {
  const root = z.toJSONSchema(configSchema, { io: "input" });
  const siblings = Object.keys(parent.reduce(childSchema, root).properties ?? {}).filter((name) => name !== "$schema");
  const meant = suggest(key, siblings) ?? siblings.find((name) => name.startsWith(key) || key.startsWith(name));
  const home = dottedKeys(root).find((name) => name === key || name.endsWith(`.${key}`));
  const elsewhere = home && `Did you mean "${home}"? Check the key's place and its indentation.`;
  return {
    path: [...parent, key],
    part: "key",
    problem: `Unknown key "${[...parent, key].join(".")}".`,
    remedy: meant ? `Did you mean "${meant}"?` : (elsewhere ?? `The keys here are ${siblings.join(", ")}.`),
  };
}

function childSchema(schema: JsonSchema, key: string | number): JsonSchema {
  const child = schema.properties?.[key] ?? schema.additionalProperties;
  return typeof child === "object" ? (child.anyOf?.at(-1) ?? child) : {};
}

function dottedKeys(schema: JsonSchema): string[] {
  const keys = Object.keys(schema.properties ?? {});
  return [...keys, ...keys.flatMap((key) => dottedKeys(childSchema(schema, key)).map((inner) => `${key}.${inner}`))];
}

function expectation(issue: z.core.$ZodIssue): string {
  // A message that the schema words itself starts so.
  if (issue.message.startsWith("expected ")) return `It must be ${issue.message.slice("expected ".length)}.`;
  switch (issue.code) {
    case "invalid_type":
      return `It must be ${KINDS[issue.expected] ?? issue.expected}.`;
    case "invalid_value":
      return `It must be one of ${issue.values.join(", ")}.`;
    case "too_small":
      if (issue.origin === "string" || issue.origin === "array") return "It must not be empty.";
      return `It must be ${issue.inclusive ? "at least" : "more than"} ${issue.minimum}.`;
    case "too_big":
      return `It must be ${issue.inclusive ? "at most" : "less than"} ${issue.maximum}.`;
    default:
      return `${issue.message}.`;
  }
}
