import { execFileSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { expect, onTestFinished, test } from "vitest";

const contentsOf = (folder: string) =>
  Object.fromEntries(
    fs.readdirSync(folder).map((name) => [name, JSON.parse(fs.readFileSync(path.join(folder, name), "utf8"))]),
  );

test("the JSON Schemas are those that `npm run schemas` writes", () => {
  const fresh = fs.mkdtempSync(path.join(os.tmpdir(), "arc-test-"));
  onTestFinished(() => fs.rmSync(fresh, { recursive: true }));
  execFileSync(process.execPath, ["scripts/schemas.mjs", fresh]);
  expect(contentsOf("schemas"), "Run `npm run schemas`").toEqual(contentsOf(fresh));
});

test("the manual names every key of the config and of the backlog", () => {
  const schemas = contentsOf("schemas");
  const keysOf = (schema) =>
    Object.entries(schema?.properties ?? {}).flatMap(([key, inner]) =>
      key === "hooks" ? [key] : [key, ...[inner, inner.items, inner.additionalProperties].flatMap(keysOf)],
    );
  for (const [schema, page] of [
    ["config", "reference"],
    ["aes", "backlog"],
  ]) {
    const words = new Set(
      fs
        .readFileSync(`docs/${page}.md`, "utf8")
        .match(/`[^`\n]+`/g)
        .join()
        .match(/[\w$]+/g),
    );
    expect(
      keysOf(schemas[`${schema}.schema.json`]).filter((key) => !words.has(key)),
      `docs/${page}.md`,
    ).toEqual([]);
  }
});
