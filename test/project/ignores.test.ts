import fs from "node:fs";
import path from "node:path";
import { expect, it } from "vitest";
import { Folder } from "../../src/project/folder.ts";
import { hasOnlyIgnoreEdit, neededIgnoreEdits } from "../../src/project/ignores/edits.ts";
import { projectWith } from "../support/project.ts";

const using = (tool: string, version = "2") => ({ "package.json": { devDependencies: { [tool]: version } } });

it.each<[string, string | undefined, string, object?]>([
  [".prettierignore", undefined, ".arc/\n", using("prettier")],
  [".prettierignore", "# .arc/\r\ndist", "# .arc/\r\ndist\r\n.arc/\r\n"],
  [".markdownlintignore", undefined, ".arc/\n", using("markdownlint-cli")],
  [".markdownlint-cli2.yaml", "# Ours\nfix: false\n", "# Ours\nfix: false\nignores:\n  - .arc/**\n"],
  [".markdownlint-cli2.yaml", "ignores:\n  - dist # built\n", "ignores:\n  - dist # built\n  - .arc/**\n"],
  ["biome.json", "{}\n", '{\n\t"files": {\n\t\t"ignore": [".arc"]\n\t}\n}\n', using("@biomejs/biome", "^1.9.4")],
  ["biome.json", '\uFEFF{ "files": { "includes": ["**"] } }', '\uFEFF{ "files": { "includes": ["**", "!.arc"] } }'],
  [
    "deno.jsonc",
    '{\n  "lock": false, // No need\n}\n',
    '{\n  "lock": false, // No need\n  "fmt": {\n    "exclude": [".arc/"]\n  },\n}\n',
  ],
  ["dprint.json", '{\n  "excludes": [\n    "a"\n  ]\n}\n', '{\n  "excludes": [\n    "a",\n    ".arc/"\n  ]\n}\n'],
])("%s goes from %j to %j, once, and that edit alone is ARC's", (file, before, after, more) => {
  const project = new Folder(projectWith({ ...more, ...(before && { [file]: before }) }));
  expect(neededIgnoreEdits(project).map((edit) => [edit.file, String(edit.content)])).toEqual([[file, after]]);
  const committed = before === undefined ? undefined : Buffer.from(before);
  fs.writeFileSync(path.join(project.path, file), after);
  expect(neededIgnoreEdits(project)).toEqual([]);
  expect(hasOnlyIgnoreEdit(project, file, committed)).toBe(true);
  fs.appendFileSync(path.join(project.path, file), "\n# mine\n");
  expect(hasOnlyIgnoreEdit(project, file, committed)).toBe(false);
});

it.each([
  ["biome.json", '{ "files": '],
  ["biome.json", '{ "files": { "includes": "src" } }'],
  ["biome.jsonc", '{ "files": { "includes": ["**" /* all */] } }'],
  [".markdownlint-cli2.mjs", "export default {};\n"],
  [".prettierignore", "d\0i\0s\0t\0"],
])("%s with %j is left to a person", (file, text) => {
  expect(neededIgnoreEdits(new Folder(projectWith({ [file]: text })))).toMatchObject([{ file, content: undefined }]);
});

it.each([".arc", "/.arc/", "**/.arc/**"])("the user's own %s is enough", (line) => {
  expect(neededIgnoreEdits(new Folder(projectWith({ ".prettierignore": `${line}\n` })))).toEqual([]);
});

it("edits no file through a link", () => {
  const root = projectWith({ ".gitignore": "dist\n" });
  fs.symlinkSync(".gitignore", path.join(root, ".prettierignore"));
  expect(neededIgnoreEdits(new Folder(root))).toMatchObject([{ content: undefined }]);
});
