import fs from "node:fs";
import { expect, test } from "vitest";
import { readChanges } from "../../src/git/changes.ts";
import { Git } from "../../src/git/git.ts";
import { Sandbox } from "../support/sandbox.ts";

test("each file gets its own added lines, whatever its name, type or content", async () => {
  const shop = new Sandbox({
    files: { "a-link": "was a file\n", "moved.txt": "long enough to be recognised\n", "z-gone.txt": "gone\n" },
  });
  fs.rmSync(shop.path("a-link"));
  fs.symlinkSync("src", shop.path("a-link"));
  shop.write("b.bin", Buffer.from([0, 0, 1]));
  shop.write('c "é" d.patch', "diff --git a/x b/x\n+++ b/x\n");
  fs.renameSync(shop.path("moved.txt"), shop.path("n.txt"));
  shop.write("src/start.txt", "start\nmore\n");
  fs.rmSync(shop.path("z-gone.txt"));
  shop.commit("Change");
  const { files } = await readChanges(new Git(shop.root), "HEAD^", "HEAD");
  expect(files.map(({ status, path, addedLines }) => [status, path, addedLines])).toEqual([
    ["modified", "a-link", ["src"]],
    ["added", "b.bin", []],
    ["added", 'c "é" d.patch', ["diff --git a/x b/x", "+++ b/x"]],
    ["renamed", "n.txt", []],
    ["modified", "src/start.txt", ["more"]],
    ["deleted", "z-gone.txt", []],
  ]);
});
