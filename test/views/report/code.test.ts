import fs from "node:fs";
import { expect, test } from "vitest";
import { Git } from "../../../src/git/git.ts";
import { readDiffs } from "../../../src/views/report/code/diffs.ts";
import { readExcerpts, splitEvidence } from "../../../src/views/report/code/excerpts.ts";
import { flaggedHunks } from "../../../src/views/report/code/locate.ts";
import { Sandbox, stories } from "../../support/sandbox.ts";
import { attempt, pageOf, sampleReport, started } from "./sample.ts";

const numbered = (amount: number) => Array.from({ length: amount }, (_, at) => `line ${at + 1}\n`).join("");

function repository(files: Record<string, string>) {
  const box = new Sandbox({ files });
  const commit = (written: Record<string, string | Buffer>) => {
    for (const [file, text] of Object.entries(written)) box.write(file, text);
    box.commit("Change");
    return box.git("rev-parse", "HEAD");
  };
  return { box, git: new Git(box.root), commit };
}

test("each file gets its own lines, whatever git makes of the files before it", async () => {
  const { box, git, commit } = repository({
    "a-link": "was a file\n",
    "b old.txt": numbered(9),
    "z.txt": numbered(20),
  });
  const root = box.git("rev-parse", "HEAD");
  fs.rmSync(box.path("a-link"));
  fs.symlinkSync("z.txt", box.path("a-link"));
  fs.renameSync(box.path("b old.txt"), box.path("b\tnew é.txt"));
  fs.chmodSync(box.path("gate.sh"), 0o755);
  const first = commit({
    "c.png": Buffer.of(0, 1),
    "d.patch": "diff --git a/x b/x\r\n-- \r\n@@ -1 +1 @@\u202e",
    "e.csv": numbered(100_000),
    "f.txt": "",
    "package-lock.json": "{}\n",
    "z.txt": numbered(20).replace("line 9\n", "nine\n"),
  });
  const [empty, last] = [commit({}), commit({ "last.txt": "last\n" })];
  const diffs = await readDiffs(git, [root, first, empty, last], [], () => false);
  const told = (id: string) =>
    diffs.get(id).files.map(({ path, withheld, added, lines }) => {
      const changed = lines.filter(({ kind }) => kind === "added" || kind === "removed");
      return [path, added, withheld ?? changed.map(({ number, text }) => `${number} ${text}`).join("|")];
    });
  expect(told(first)).toEqual([
    ["a-link", 1, "1 was a file|1 z.txt"],
    ["b\tnew é.txt", 0, ""],
    ["c.png", 0, "binary"],
    ["d.patch", 3, "1 diff --git a/x b/x|2 -- |3 @@ -1 +1 @@\ufffd"],
    ["e.csv", 100_000, "large"],
    ["f.txt", 0, ""],
    ["gate.sh", 0, ""],
    ["package-lock.json", 1, "generated"],
    ["z.txt", 1, "9 line 9|9 nine"],
  ]);
  expect([diffs.get(root).parent, told(empty), told(last)]).toEqual([undefined, [], [["last.txt", 1, "1 last"]]]);
});

test("of very many files, a flagged one is listed, and its flag gets the hunk of the test that it names", async () => {
  const tests = (a: number, b: number) => `test("one", ${a});\n${numbered(20)}test("two", ${b});\n`;
  const { git, commit } = repository({ "z.test.js": tests(1, 2) });
  const many = Object.fromEntries(Array.from({ length: 250 }, (_, at) => [`many/${at}`, "x\n"]));
  const id = commit({ ...many, "z.test.js": tests(3, 4) });
  const diff = (await readDiffs(git, [id], [], (_, path) => path === "z.test.js")).get(id);
  expect([diff.files.length, diff.unlisted]).toEqual([201, 50]);
  const [{ lines }] = flaggedHunks('z.test.js: the old test "cart > two" fails on the new code', [diff]);
  expect(lines.map(({ text }) => text).filter((text) => text.startsWith("test"))).toEqual([
    'test("two", 2);',
    'test("two", 4);',
  ]);
});

test("a citation is quoted from its commit, or from before it for removed lines, and never from a secret", async () => {
  const { git, commit } = repository({ "my file.txt": numbered(9), "cut.txt": numbered(9), ".env": "A=b\n" });
  const id = commit({ "cut.txt": "line 1\n" });
  commit({ "my file.txt": "changed since\n" });
  const evidence = "my file.txt:4, cut.txt:9, .env:1, ../out:1, gone.txt:1 It is at 12:30, twice.";
  const { places, reason } = splitEvidence(evidence, id);
  const excerpts = [...(await readExcerpts(git, places)).values()];
  expect([places.length, reason]).toEqual([5, "It is at 12:30, twice."]);
  expect(excerpts.map(({ isRemoved, lines }) => [isRemoved, lines[0].text, lines.at(-1).number])).toEqual([
    [false, "line 2", 8],
    [true, "line 7", 9],
  ]);
});

test("the page marks what a reader could not see, and shows no part of a private key", async () => {
  const key = `-----BEGIN PRIVATE KEY-----\n${`${"key4".repeat(16)}\n`.repeat(9)}-----END PRIVATE KEY-----\n`;
  const { box, git, commit } = repository({ "both.pem": key });
  fs.symlinkSync("both.pem", box.path("link"));
  const id = commit({
    "both.pem": `${key}a certificate\n`,
    "a\u202e.js": `is\u200bAdmin\u{e0041}\u{e0042} \u2764\ufe0f\n${"x".repeat(450)}\n`,
  });
  const diff = (await readDiffs(git, [id], [], () => false)).get(id);
  const refused = { ...attempt("S-1", false)[2], detail: `before\n${key}after` };
  const page = pageOf(sampleReport(stories(1), [started, refused]), { "S-1": [diff] });
  for (const text of [
    "a\ufffd.js",
    "is\ufffdAdmin\ufffd\ufffd \u2764\ufe0f",
    "x… (50 characters cut)",
    "new, symbolic link",
    "before\n[private key]\nafter",
  ])
    expect(page).toContain(text);
  expect(page).not.toContain("key4");
});
