// Go names a test by its package. This finds its file.
"use strict";
const { readdirSync, readFileSync } = require("node:fs");
const path = require("node:path");
const { quietly } = require("../report.cjs");

const read = quietly((file) => readFileSync(file, "utf8"));

/** The file of each test function in a package. */
function testFilesOf(importPath, { cwd, packages }) {
  // In a workspace, each pattern may be in another module.
  const starts = [cwd, ...packages.map((pattern) => path.resolve(cwd, pattern))];
  const folder =
    importPath === "command-line-arguments"
      ? path.dirname(starts.at(-1))
      : starts.map((start) => folderOf(importPath, start)).findLast(Boolean);
  const files = new Map();
  for (const name of (folder && quietly(readdirSync)(folder)) ?? []) {
    const file = path.join(folder, name);
    const source = name.endsWith("_test.go") ? (read(file) ?? "") : "";
    for (const [, test] of source.matchAll(/^func ([^\s(]+)\(/gm)) files.set(test, file);
  }
  return files;
}

function folderOf(importPath, start) {
  const module = /^module\s+"?([^\s"]+)/m.exec(read(path.join(start, "go.mod")) ?? "")?.[1];
  if (module) return `${importPath}/`.startsWith(`${module}/`) ? start + importPath.slice(module.length) : undefined;
  return path.dirname(start) === start ? undefined : folderOf(importPath, path.dirname(start));
}

module.exports = { testFilesOf };
