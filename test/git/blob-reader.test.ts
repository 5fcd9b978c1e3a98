import { expect, test, vi } from "vitest";
import { BlobReader } from "../../src/git/blob-reader.ts";
import { Git, GitError } from "../../src/git/git.ts";
import { Sandbox } from "../support/sandbox.ts";

/** Commits the texts. `processes` counts the times that the reader has started git. */
function readerOf(texts: string[], longest = 1_000_000) {
  const shop = new Sandbox({ files: Object.fromEntries(texts.map((text, index) => [`${index}.txt`, text])) });
  const ids = shop.git("rev-parse", ...texts.map((_, index) => `HEAD:${index}.txt`)).split("\n");
  const git = new Git(shop.root);
  const started = vi.spyOn(git, "with");
  return { ids, reader: new BlobReader(git, longest), processes: () => started.mock.calls.length };
}

const TEXTS = ["one\n", "", "\n\n", `${"0".repeat(40)} blob 3\nabc\n`, "a\0b", "é😀".repeat(50_000), "no newline"];

test("blobs that are asked for at once come whole, through one process", async () => {
  const { ids, reader, processes } = readerOf(TEXTS);
  expect(await Promise.all([...ids, ...ids].map((id) => reader.read(id)))).toEqual([...TEXTS, ...TEXTS]);
  expect(processes()).toBe(1);
});

test("blobs that are asked for one by one share a process, which a pause ends", async () => {
  const { ids, reader, processes } = readerOf(TEXTS);
  for (const [index, id] of ids.entries()) expect(await reader.read(id)).toBe(TEXTS[index]);
  expect(processes()).toBe(1);
  await new Promise(setImmediate);
  await new Promise(setImmediate);
  expect([await reader.read(ids[0]), processes()]).toEqual([TEXTS[0], 2]);
});

test("a long blob gives its start, and those after it are still read", async () => {
  const { ids, reader } = readerOf(["12345", "123456", "x".repeat(500_000), "last"], 5);
  expect(await Promise.all(ids.map((id) => reader.read(id)))).toEqual(["12345", "12345", "xxxxx", "last"]);
});

test("a blob that git lacks fails the reads that wait, and no later one", async () => {
  const { ids, reader } = readerOf(["one", "two"]);
  const reads = await Promise.allSettled([ids[0], "1".repeat(40), ids[1]].map((id) => reader.read(id)));
  const failed = { status: "rejected", reason: expect.any(GitError) };
  expect(reads).toEqual([{ status: "fulfilled", value: "one" }, failed, failed]);
  expect(await reader.read(ids[1])).toBe("two");
});
