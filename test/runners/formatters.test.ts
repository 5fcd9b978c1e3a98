import fs from "node:fs";
import path from "node:path";
import { expect, it } from "vitest";
import { starterGates } from "../../src/cli/setup/starter-gates.ts";
import { type Files, folderWith, runGate, writeFiles } from "../verify/results/support.ts";

it.each<[string, Files, string, string, string]>([
  ["gofmt", { "go.mod": "module shop\n" }, "a.go", "package shop\n\nvar A = 1\n", "package shop\nvar   A=1\n"],
  [
    "rustfmt",
    { "Cargo.toml": '[package]\nname = "shop"\nversion = "0.1.0"\n' },
    "src/lib.rs",
    "pub fn a() {}\n",
    "pub   fn a(){}\n",
  ],
])("the gate for %s names an untidy file, and its fix mends that", async (_tool, files, file, tidy, untidy) => {
  const root = folderWith({ ...files, [file]: tidy });
  const before = fs.readdirSync(root);
  const [{ name, run, fix = "", fault } = { name: "", run: "" }] = await starterGates(root, { isNew: true });
  expect({ name, fault }).toEqual({ name: "format", fault: undefined });
  expect(fs.readdirSync(root)).toEqual(before);

  writeFiles(root, { [file]: untidy });
  expect(await runGate(root, run)).toMatchObject({ exitCode: 1, stdout: expect.stringContaining(file) });
  await runGate(root, fix);
  expect(fs.readFileSync(path.join(root, file), "utf8")).toBe(tidy);
  expect((await runGate(root, run)).exitCode).toBe(0);
});
