import path from "node:path";
import type { Folder } from "../../project/folder.ts";
import { oneLine } from "../../text/format.ts";
import { slugOf } from "../slug.ts";

/** How one test runner writes a pending test. */
export interface Runner {
  comment: string;
  /** Between two tests. */
  gap: string;
  defaultFile(project: Folder, slug: string): string;
  /** What the file needs before its first test. */
  preamble(project: Folder, file: string): string;
  pendingTest(id: string, name: string): string;
  /** How the test of an id starts its name, whether it is still pending or has been written. */
  label(id: string): string;
}

const javascript = {
  comment: "//",
  gap: "\n\n",
  pendingTest: (id: string, name: string) => `test.todo(${JSON.stringify(`${id}: ${oneLine(name, 100)}`)});`,
  label: (id: string) => `${id}:`,
};

export const RUNNERS = {
  vitest: {
    ...javascript,
    defaultFile: (project, slug) => `${testFolder(project)}/${slug}.test.${project.has("tsconfig.json") ? "ts" : "js"}`,
    preamble: () => 'import { test } from "vitest";',
  },
  jest: {
    ...javascript,
    defaultFile: (project, slug) =>
      `${testFolder(project)}/${slug}.test.${project.read("package.json")?.includes('"ts-jest"') ? "ts" : "js"}`,
    preamble: () => "",
  },
  "node:test": {
    ...javascript,
    defaultFile: (project, slug) => `${testFolder(project)}/${slug}.test.js`,
    preamble: (project, file) =>
      isModule(project, file) ? 'import { test } from "node:test";' : 'const { test } = require("node:test");',
  },
  pytest: {
    comment: "#",
    gap: "\n\n\n",
    defaultFile: (project, slug) => `${testFolder(project, "tests")}/test_${slug.replaceAll("-", "_")}.py`,
    preamble: () => "import pytest",
    pendingTest: (id, name) =>
      `@pytest.mark.skip(reason="${id} is pending")\ndef ${pythonLabel(id)}${slugOf(name, "_")}():\n    raise NotImplementedError`,
    label: pythonLabel,
  },
  go: {
    comment: "//",
    gap: "\n\n",
    // Without "_spec", a name that ends in "windows" or "js" would be built for that system alone.
    defaultFile: (_project, slug) => `${slug.replaceAll("-", "_")}_spec_test.go`,
    preamble: (project, file) => `package ${goPackage(project.child(path.dirname(file)))}\n\nimport "testing"`,
    pendingTest: (id, name) =>
      `func ${goLabel(id)}${slugOf(name, "_")}(t *testing.T) {\n\tt.Skip("${id} is pending")\n}`,
    label: goLabel,
  },
} satisfies Record<string, Runner>;

export type RunnerName = keyof typeof RUNNERS;

function pythonLabel(id: string): string {
  return `test_${id.toLowerCase().replace("-", "_").replace(/\W/g, "x")}_`;
}

function goLabel(id: string): string {
  return `Test${id.toUpperCase().replace("-", "").replace(/\W/g, "x")}_`;
}

function testFolder(project: Folder, usual = "test"): string {
  return [usual, "test", "tests", "__tests__"].find((name) => project.has(name)) ?? usual;
}

function isModule(project: Folder, file: string): boolean {
  if (/\.c[jt]s$/.test(file)) return false;
  return !file.endsWith(".js") || project.packageJson()?.type === "module";
}

/** A folder holds one package, so the test must join the one that is there. */
function goPackage(folder: Folder): string {
  const sources = folder.files().flatMap((file) => (file.endsWith(".go") && folder.read(file)) || []);
  const built = sources.filter((source) => !/^\/\/go:build ignore/m.test(source));
  return built.map((source) => /^package (\w+)/m.exec(source)?.[1]).find(Boolean) ?? "spec";
}
