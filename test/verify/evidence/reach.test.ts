import fs from "node:fs";
import { expect, test, vi } from "vitest";
import { narrowed } from "../../../src/verify/evidence/other-trees.ts";
import { reachOf } from "../../../src/verify/evidence/reach.ts";
import { Sandbox } from "../../support/sandbox.ts";

/** Each of `files` holds a test that ran before. */
function reach(files: Record<string, string>, edited: string[], { root } = new Sandbox({ files })) {
  const changes = edited.map((path) => ({ status: "modified", path, oldPath: path, addedLines: [] }));
  return reachOf(changes, [{ tests: Object.keys(files).map((file) => ({ file, name: "works" })) }], root);
}

test("an edited test file reaches those of its language that import it by its whole name", () => {
  const files = {
    "test/cart.test.js": "",
    "test/imports.test.js": 'import { cart } from "./cart.test.js";',
    "test/longer.test.js": 'import "./cart.tests.js";\nimport "./minicart.test.js";',
    "test/mentions.test.js": '// See cart.test.js\nimport "node:test";',
    "test/test_other.py": "import cart_test",
  };
  expect(reach(files, ["test/cart.test.js", "test/longer.test.js"])).toMatchObject({
    shared: ["test/cart.test.js"],
    affected: ["test/cart.test.js", "test/imports.test.js", "test/longer.test.js"],
  });
});

test("in Go it reaches its package", () => {
  const files = { "a/x_test.go": "", "a/y_test.go": "", "b/z_test.go": "", "c/w_test.go": "" };
  expect(reach(files, ["a/y_test.go", "b/z_test.go"])).toMatchObject({
    shared: ["a/y_test.go"],
    affected: ["a/y_test.go", "a/x_test.go", "b/z_test.go"],
  });
});

test("each test file is read once, however many were edited", () => {
  const files = Object.fromEntries(Array.from({ length: 20 }, (_, index) => [`tests/test_${index}.py`, "import os"]));
  const shop = new Sandbox({ files });
  using read = vi.spyOn(fs, "readFileSync");
  expect(reach(files, Object.keys(files), shop).shared).toEqual([]);
  expect(read).toHaveBeenCalledTimes(20);
});

test("the whole gate runs when its files are too many for one command", () => {
  const gate = { name: "test", command: "sh all.sh", only: "node --test {{files}}" };
  const files = Array.from({ length: 6000 }, (_, index) => `test/list-${index}.test.js`);
  expect(narrowed(gate, files.slice(0, 1), ".").command).toBe("node --test test/list-0.test.js");
  expect(narrowed(gate, files, ".").command).toBe("sh all.sh");
});
