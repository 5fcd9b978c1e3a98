import { createHash, randomBytes } from "node:crypto";
import fs from "node:fs";
import { expect, test } from "vitest";
import { readDiff } from "../../src/context/diff.ts";
import { fingerprintOf } from "../../src/feature/fingerprint.ts";
import { readChanges } from "../../src/git/changes.ts";
import { Git } from "../../src/git/git.ts";
import { countForbiddenText } from "../../src/text/forbidden-text.ts";
import { learnSecrets } from "../../src/text/secrets.ts";
import { findSecrets } from "../../src/verify/guards/secrets.ts";
import { Sandbox, stories } from "../support/sandbox.ts";

const TOKEN = "tok-5550123-large";
const KEY = `-----BEGIN ${"PRIVATE"} KEY-----\n${"A".repeat(64)}\n`;
const rows = (bytes: number) => "12,34,567\n".repeat(bytes / 10);
learnSecrets({ SHOP_TOKEN: TOKEN });

function commit(shop: Sandbox, files: Record<string, string | Buffer>) {
  for (const [file, content] of Object.entries(files)) shop.write(file, content);
  shop.commit("Change");
  return new Git(shop.root);
}

test("a secret is found at the end of a long file, a large one and one huge line, but not when it was there before", async () => {
  const shop = new Sandbox({ files: { "old.csv": TOKEN + rows(11e6), "grown.csv": rows(11e6) } });
  const git = commit(shop, {
    "grown.csv": rows(11e6) + TOKEN,
    "key.txt": rows(11e6) + KEY,
    "line.json": "x".repeat(3e6) + TOKEN,
    "old.csv": `${TOKEN}${rows(11e6)}more\n`,
  });
  const changes = await readChanges(git, "HEAD^", "HEAD");
  expect(findSecrets(changes).map((sentence) => sentence.split(" ")[0])).toEqual(["grown.csv", "key.txt", "line.json"]);
  expect(await changes.after("old.csv")).toHaveLength(1e6);
});

test("forbidden text is counted once, wherever a chunk ends", async () => {
  const text = Buffer.from(`<<<<<<< HEAD\né${TOKEN} ${TOKEN}\n${KEY}`);
  for (let cut = 0; cut <= text.length; cut++) {
    const chunks = [text.subarray(0, cut), text.subarray(cut)];
    expect([...(await countForbiddenText(chunks)).values()].sort()).toEqual([1, 1, 2]);
  }
});

test("many data files keep neither the guards nor the judge from the code", async () => {
  const data = Array.from({ length: 6 }, (_, index) => [`data/${index}.csv`, rows(5e5) + TOKEN]);
  const git = commit(new Sandbox(), { ...Object.fromEntries(data), "big.csv": rows(11e6), "z.js": "it.skip()\n" });
  const changes = await readChanges(git, "HEAD^", "HEAD");
  expect([changes.files.at(-1)?.addedLines, findSecrets(changes).length]).toEqual([["it.skip()"], 6]);
  const diff = await readDiff(git, "HEAD^", "HEAD", ".arc/aes.json", 100_000);
  expect(diff?.omitted).toBe(["big.csv", ...data.map(([file]) => file)].join(", "));
  expect(diff?.patch).toMatch(/^diff --git a\/z\.js.*\+it\.skip\(\)$/s);
});

test.each([
  ["an empty file last", { "a.txt": "a\n", "z.txt": "" }],
  ["blanks at the end", { "z.txt": "a\r\nindex 1\rindex 2 \n \u00a0\n" }],
  ["a binary file", { "z.bin": randomBytes(200_000) }],
  ["Latin-1", { "z.txt": Buffer.from("caf\xe9\n".repeat(30_000), "latin1") }],
  ["long lines", { "z.txt": `${"é😀".repeat(40_000)}\n${"x".repeat(32_767)}index 1\n` }],
])("the fingerprint of %s is that of the whole patch, as journals have stored it", async (_, files) => {
  const git = commit(new Sandbox(), files);
  const patch = await git.run("diff-tree", "-r", "--patch", "--unified=0", "--binary", "HEAD^", "HEAD");
  const stored = createHash("sha1").update(patch.replace(/^(@@|index) .*$/gm, ""));
  expect(await fingerprintOf(git, "HEAD^", "HEAD", [])).toBe(stored.digest("hex"));
});

test("the fingerprint follows a large file", async () => {
  const shop = new Sandbox();
  commit(shop, { "big.csv": rows(11e6) });
  const git = commit(shop, { "big.csv": `${rows(11e6)}1` });
  const prints = await Promise.all(["HEAD~2", "HEAD^", "HEAD"].map((tip) => fingerprintOf(git, "HEAD~2", tip, [])));
  expect([prints[0], new Set(prints).size]).toEqual([undefined, 3]);
});

test("a stream throws when git fails", async () => {
  await expect(new Git(new Sandbox().root).stream("cat-file", "blob", "nothing").next()).rejects.toThrow("cat-file");
});

test.runIf(fs.existsSync("/proc/self"))("a run stays under 150 MB, and warns of the large files alone", async () => {
  const short = "for n in 1 2 3 4 5 6; do seq 120000 > rows-$n.js; done";
  const large =
    "head -c 200000000 /dev/zero > zeros.bin; seq 1000000 > rows.csv; head -c 80000000 /dev/zero | tr '\\0' x > line.js";
  const shop = new Sandbox({ stories: stories(1), script: { implement: [{ after: `${short}; ${large}` }] } });
  const report = "process.on('exit', () => console.log('peak', process.resourceUsage().maxRSS, process.argv[2]))";
  shop.write("../peak.cjs", `if (process.argv[1].endsWith('arc.js')) ${report}`);
  shop.env.NODE_OPTIONS = `--require ${shop.path("../peak.cjs")}`;
  const [run, status] = [await shop.arc(0, "run"), await shop.arc(0, "status")];
  expect(run.output).toContain("more than 10 MB in line.js (80 MB), zeros.bin (200 MB).");
  for (const { stdout } of [run, status]) expect(Number(/peak (\d+)/.exec(stdout)?.[1])).toBeLessThan(150_000);
});
