import { expect, test } from "vitest";
import { commitOn, diverged, expectMerged, expectUnchanged, resolveWith } from "../../support/upstream.ts";

const BODIES = {
  adds: "assert.equal(1 + 1, 2);",
  joins: 'assert.match(["a", "b"].join(), /,/);',
  sorts: "assert.deepEqual([2, 1].sort(), [1, 2]);",
  trims: 'assert.ok(" x ".trim().length < 2);',
  fails: 'assert.fail("as ever");',
  breaks: 'throw new Error("of late");',
};
const suite = (...names: (keyof typeof BODIES)[]) =>
  `import assert from "node:assert";\nimport { test } from "node:test";\n${names.map((name) => `test("${name}", () => { ${BODIES[name]} });\n`).join("")}`;
const [SHARED, OLD] = ["test/shared.test.mjs", "test/old.test.mjs"];
const files = { [SHARED]: suite("adds", "joins"), [OLD]: suite("trims") };

/** The feature adds "sorts" where main deletes "joins", and main deletes a whole file too. */
const clashing = () =>
  diverged(
    { [SHARED]: suite("adds", "joins", "sorts") },
    { [SHARED]: suite("adds"), [OLD]: null },
    { files, config: { attempts: 1 } },
  );

test("the tests that the base deleted are not blamed on the agent", async () => {
  const shop = await clashing();
  resolveWith(shop, { write: { [SHARED]: suite("adds", "sorts") } });
  await expectMerged(shop);
});

test.each([
  ["drops the feature's test", { [SHARED]: suite("adds") }, /lost .*"sorts"/],
  ["drops a test of both", { [SHARED]: suite("sorts") }, /lost .*"adds"/],
  [
    "skips a test",
    { [SHARED]: suite("adds", "sorts").replace('test("sorts', 'test.skip("sorts') },
    /gained the marker/,
  ],
  ["weakens the gate", { [SHARED]: suite("adds", "sorts"), "gate.sh": "exit 0\n" }, /gate\.sh/],
  ["suppresses a check", { [SHARED]: suite("adds", "sorts"), "src/a.ts": "// @ts-nocheck\n" }, /suppresses/],
])("a resolution that %s is refused", async (_, write, reason) => {
  const shop = await clashing();
  resolveWith(shop, { write });
  expect(await expectUnchanged(shop)).toMatch(reason);
});

test("the agent may follow the base in deleting a test file that the feature changed", async () => {
  const shop = await diverged({ [OLD]: suite("trims", "sorts") }, { [OLD]: null }, { files });
  resolveWith(shop, { write: { [OLD]: null } });
  await expectMerged(shop);
});

test("known failures are tolerated, and one that the base adds is not", async () => {
  const setup = {
    files: { [OLD]: suite("adds", "fails") },
    config: { baseline: "known", gates: { test: "node --test" } },
  };
  const shop = await diverged({}, { "src/new.txt": "new\n" }, setup);
  await expectMerged(shop);
  commitOn(shop, "main", { [SHARED]: suite("breaks") });
  expect(await expectUnchanged(shop)).toContain("breaks");
});

const lines = (first: string, middle: string, last: string) => `${[first, middle, last].join("\n1\n2\n3\n4\n")}\n`;

test.each([
  ["the feature's whole file", lines("ours", "added", "last"), "main"],
  ["the base's whole file", lines("theirs", "middle", "mended"), "the feature"],
  ["the conflict alone from the base", lines("both", "added", "last"), "main"],
])("a resolution that takes %s is refused, and one may choose a side in the conflict", async (_, text, whose) => {
  const file = "src/start.txt";
  const shop = await diverged(
    { [file]: lines("ours", "added", "last") },
    { [file]: lines("theirs", "middle", "mended") },
    { files: { [file]: lines("first", "middle", "last") } },
  );
  resolveWith(shop, { write: { [file]: text } }, { write: { [file]: lines("ours", "added", "mended anew") } });
  await expectMerged(shop);
  expect(shop.calls().at(-1).prompt).toContain(`It undoes what ${whose} changed in ${file}`);
});
