import { spawnSync } from "node:child_process";
import fs from "node:fs";
import { fileURLToPath } from "node:url";
import { expect, it } from "vitest";
import { Sandbox, story } from "../support/sandbox.ts";

type Files = Record<string, string>;

const LONG = "The cart keeps what was put in it, ".repeat(4);
const UNTIDY = { description: `* ${LONG}\n\n\n#Heading` };

function projectWith(lint: string, files: Files = {}): Sandbox {
  const [tool = ""] = lint.split(" ");
  const shop = new Sandbox({
    stories: [story("S-1", { files: ["src"] })],
    backlog: UNTIDY,
    config: { gates: { lint: "npm run lint" }, setup: "true", copy: ["node_modules"] },
    script: {
      review: [{ when: { nth: 1 }, reply: { findings: [{ title: LONG, severity: "high", detail: LONG }] } }],
    },
    files: {
      "COPILOT.md": null,
      "package.json": `${JSON.stringify({ scripts: { lint } }, null, tool === "biome" ? "\t" : 2)}\n`,
      ".gitignore": "node_modules\n",
      ...files,
    },
  });
  const installed = new URL(`${tool === "biome" ? "../../" : ""}node_modules/.bin/${tool}`, import.meta.url);
  fs.symlinkSync(fileURLToPath(installed), shop.path(`../bin/${tool}`));
  return shop;
}

const lint = (shop: Sandbox) => spawnSync("npm", ["run", "lint"], { cwd: shop.root, env: shop.env, encoding: "utf8" });

it.each([
  ["prettier --check .", "--no-worktree"],
  ["prettier --check .", "--worktree"],
  ["biome ci .", "--no-worktree"],
  ["markdownlint --dot .", "--no-worktree"],
  ["markdownlint-cli2 '**/*.md'", "--worktree"],
])("`%s` costs nothing before `arc init`, and stays green after it, with %s", async (command, place) => {
  const shop = projectWith(command);
  expect((await shop.arc(2, "run", "--baseline", "fix", place)).output).toContain("No agent may edit .arc/");
  expect(shop.calls()).toEqual([]);
  await shop.arc(0, "init");
  await shop.arc(0, "run", place);
  expect(shop.calls().map((call) => call.story)).toEqual(["S-1", "FIX-001"]);
  shop.git("stash", "--include-untracked");
  shop.git("switch", "feature/cart");
  expect(lint(shop)).toMatchObject({ status: 0 });
});

const FULL_LINE = '"**", "!dist", "!coverage", "!generated", "!a/long/path"';

it.each<Files>([
  { "biome.json": `{\n\t"files": {\n\t\t"includes": [${FULL_LINE}]\n\t}\n}\n` },
  { "biome.json": '{\n\t"files": { "ignoreUnknown": true },\n\t"root": true\n}\n' },
  { "biome.jsonc": '{\n\t// Ours\n\t"root": true // too\n}\n' },
  {
    "biome.json": '{\n\t"extends": ["./base.json"]\n}\n',
    "base.json": '{ "files": { "includes": ["**", "!built.js"] } }\n',
    "built.js": "a  ( )",
  },
])("Biome accepts the edit to %j, and still checks the code", async (files) => {
  const shop = projectWith("biome ci .", files);
  await shop.arc(0, "init");
  expect(lint(shop)).toMatchObject({ status: 0 });
  shop.write("src/a.js", "a  ( )");
  expect(lint(shop).stderr).toContain("src/a.js");
});
