import { generateKeyPairSync } from "node:crypto";
import { expect, test } from "vitest";
import { learnSecrets } from "../../../src/text/secrets.ts";
import { findSecrets } from "../../../src/verify/guards/secrets.ts";
import { changesOf, type Files } from "./change.ts";

const token = "made-up-4f9a27c1";
learnSecrets({ SHOP_TOKEN: token });
const key = generateKeyPairSync("ed25519").privateKey.export({ type: "pkcs8", format: "pem" }).toString();
const [header] = key.split("\n");
const find = async (edits: Files, files: Files = {}) => findSecrets(await changesOf(files, edits));

test("a secret's value is refused by its name, and never repeated", async () => {
  expect(await find({ [`${token}.js`]: `const token = "${token}";\n` })).toEqual([
    "[secret SHOP_TOKEN].js holds the value of the secret SHOP_TOKEN. Read it from the environment instead.",
  ]);
});

test.each([
  ["id_deploy", key],
  ["account.json", JSON.stringify({ key })],
  ["key.js", `const key = \`${key}\`;\n`],
  [".env", "PORT=1\n"],
  ["web/.env.production", ""],
])("adding %s is refused", async (path, text) => {
  expect(await find({ [path]: text })).toEqual([expect.stringContaining(path)]);
});

test.each([
  [".env.example", "SHOP_TOKEN=\n"],
  [".env.local.sample", "SHOP_TOKEN=\n"],
  ["src/env.js", "export const token = process.env.SHOP_TOKEN;\n"],
  ["src/pem.js", `export const isKey = (text) => text.startsWith("${header}");\n`],
])("adding %s is allowed", async (path, text) => {
  expect(await find({ [path]: text })).toEqual([]);
});

test("what the repository held already is not held against a story", async () => {
  const files = { ".env": "PORT=1\n", "a.js": `"${token}";\n`, "old.pem": key };
  expect(await find({ ".env": "PORT=2\n", "a.js": `"${token}";\nrun();\n`, "old.pem": null }, files)).toEqual([]);
});

test("a template that is renamed to .env is refused", async () => {
  expect(await find({ ".env.example": null, ".env": "PORT=1\n" }, { ".env.example": "PORT=1\n" })).toHaveLength(1);
});
