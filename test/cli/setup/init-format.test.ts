import { spawnSync } from "node:child_process";
import fs from "node:fs";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { Sandbox } from "../../support/sandbox.ts";

const BIOME = fileURLToPath(new URL("../../../node_modules/.bin/biome", import.meta.url));
const TIDY = "export const a = 1;\n";
const UNTIDY = "export   const a=1\n";
const FORMAT = { run: "npx --no-install biome format .", fix: "npx --no-install biome format --write ." };

const bare = (files: Record<string, string>) =>
  new Sandbox({ files: { "COPILOT.md": null, ".arc/aes.json": null, ".arc/config.yaml": null, ...files } });
const gatesOf = (box: Sandbox) => parse(box.read(".arc/config.yaml"))?.gates;
const exitOf = (box: Sandbox, command: string) =>
  spawnSync(command, { shell: true, cwd: box.root, env: box.env }).status;

function withBiome(scripts: object, files: Record<string, string> = {}): Sandbox {
  const box = bare({
    "package.json": `${JSON.stringify({ scripts }, null, "\t")}\n`,
    "biome.json": "{}\n",
    ".gitignore": "node_modules\n",
    "src/a.js": TIDY,
    ...files,
  });
  fs.mkdirSync(box.path("node_modules/.bin"), { recursive: true });
  fs.symlinkSync(BIOME, box.path("node_modules/.bin/biome"));
  return box;
}

test("the format gate comes first, passes beside ARC's own files, and has a fix that mends", async () => {
  const box = withBiome({ lint: "biome lint src", test: "node --test" });
  expect((await box.arc(0, "init")).stdout).toContain(`Gates:   ${FORMAT.run}\n`);
  expect(Object.entries(gatesOf(box))).toEqual([
    ["format", FORMAT],
    ["lint", { run: "npm run lint", fix: "npm run lint -- --write" }],
    ["test", "npm test"],
  ]);
  expect(box.read("COPILOT.md")).toContain(`- format: \`${FORMAT.run}\`\n- lint: \`npm run lint\``);
  expect(exitOf(box, FORMAT.run)).toBe(0);
  box.write("src/a.js", UNTIDY);
  expect([FORMAT.run, FORMAT.fix, FORMAT.run].map((command) => exitOf(box, command))).toEqual([1, 0, 0]);
  expect(box.read("src/a.js")).toBe(TIDY);
});

test("the first run passes the format gate that init wrote", async () => {
  const box = withBiome({ test: "node --test" });
  await box.arc(0, "init");
  const agents = JSON.stringify({ scripted: { command: box.agentCommand } });
  box.write(".arc/config.yaml", `${box.read(".arc/config.yaml")}agent: scripted\nagents: ${agents}\n`);
  await box.arc(0, "approve");
  await box.arc(0, "run");
  expect(box.landed()).toEqual(["US-001"]);
  expect(box.events("check_finished")).toContainEqual(expect.objectContaining({ check: "format", ok: true }));
});

test("a format gate that fails today is a comment, and the code is left as it was", async () => {
  const box = withBiome({ test: "node --test" }, { "src/a.js": UNTIDY });
  const { stdout } = await box.arc(0, "init");
  expect(stdout).toContain(`The format gate is commented out: \`${FORMAT.run}\` fails on the code as it is.`);
  expect(box.git("status", "--porcelain")).toBe("M biome.json\n?? .arc/\n?? COPILOT.md");
  expect(gatesOf(box)).toEqual({ test: "npm test" });
  expect(box.read("COPILOT.md")).not.toContain("biome");
  box.write(".arc/config.yaml", box.read(".arc/config.yaml").replace(/^ {2}# /gm, "  "));
  expect(gatesOf(box)).toEqual({ format: FORMAT, test: "npm test" });
});

test("the fix of a chain formats even when the linter finds what it cannot mend", async () => {
  const box = withBiome({ lint: "biome lint src && biome format src" }, { "src/a.js": "eval( 'a' )\n" });
  await box.arc(0, "init");
  expect(Object.keys(gatesOf(box))).toEqual(["lint"]);
  exitOf(box, gatesOf(box).lint.fix);
  expect(box.read("src/a.js")).toBe('eval("a");\n');
  expect(exitOf(box, "npx --no-install biome lint src")).toBe(1);
});

test.each<[string, Record<string, string>]>([
  ["gofmt", { "go.mod": "module shop\n" }],
  ["rustfmt", { "Cargo.toml": "[package]\n" }],
  ["Prettier", { "package.json": '{"prettier":{}}' }],
  ["ruff", { "pyproject.toml": "[tool.ruff.format]\n", "uv.lock": "" }],
])("without %s the format gate is a comment, and nothing is asked to install it", async (tool, files) => {
  const box = bare(files);
  fs.rmSync(box.path("../bin/npx"));
  for (const launcher of ["npx", "uv"]) box.write(`../bin/${launcher}`, '#!/bin/sh\ntouch "$HOME/ran"\n', 0o755);
  expect((await box.arc(0, "init")).stdout).toContain(`commented out: ${tool} is not installed.`);
  expect(gatesOf(box)?.format).toBeUndefined();
  expect(box.read(".arc/config.yaml")).toMatch(/# +format:\n/);
  expect(box.has("../ran")).toBe(false);
});

test("a formatter that another gate runs gets no gate, and a second stack's gate carries its name", async () => {
  const box = bare({
    "package.json": JSON.stringify({ prettier: {}, scripts: { lint: "sh style.sh" } }),
    "style.sh": "npx prettier --check .\n",
    "go.mod": "module shop\n",
    "Cargo.toml": "[package]\n",
  });
  for (const tool of ["gofmt", "cargo"]) box.write(`../bin/${tool}`, "#!/bin/sh\n", 0o755);
  await box.arc(0, "init");
  expect(Object.keys(gatesOf(box)).slice(0, 3)).toEqual(["format", "format-rust", "build"]);
  expect(gatesOf(box)).toMatchObject({ format: { fix: "gofmt -w ." }, "format-rust": { fix: "cargo fmt" } });
});

test("beside a config of the user's, it runs no formatter", async () => {
  const box = bare({ "go.mod": "module shop\n", ".arc/config.yaml": "attempts: 2\n" });
  box.write("../bin/gofmt", '#!/bin/sh\ntouch "$HOME/ran"\n', 0o755);
  expect((await box.arc(0, "init")).stdout).not.toContain("gofmt");
  expect(box.has("../ran")).toBe(false);
});

test("Ctrl-C during the trial writes nothing", async () => {
  const box = bare({ "go.mod": "module shop\n" });
  box.write("../bin/gofmt", '#!/bin/sh\ntouch "$HOME/ran"\nsleep 600\n', 0o755);
  const { child, done } = box.start(["init"]);
  await box.waitFor("../ran");
  child.kill("SIGINT");
  expect((await done).code).toBe(130);
  expect(box.git("status", "--porcelain")).toBe("");
});
