import { expect, test } from "vitest";
import { InProcess } from "../../support/in-process.ts";
import { Sandbox, story } from "../../support/sandbox.ts";
import { cases, code, HALF, testedShop, verdicts } from "../../support/tested-shop.ts";

const halves = cases({ halves: "assert.equal(shop.half(4), 2);" });
const provenBy = (verify: string) => [story("S-1", { acceptanceCriteria: [{ text: "It halves", verify }] })];
const questionsOf = (shop) =>
  shop.calls("judge").map(({ prompt }) => prompt.split("# Criteria to judge")[1].match(/^\d\..*/gm));

test.each([
  ["the user's test, red before", "node --test accept/half.test.mjs", {}, undefined],
  [
    "a search that found nothing before, beside a new test",
    "grep -q half src/price.mjs",
    { "test/half.test.mjs": halves },
    undefined,
  ],
  [
    "the product, whose output is compared",
    "node src/say.mjs | grep 2",
    { "src/say.mjs": "console.log(2);\n" },
    undefined,
  ],
  ["a command that was green before", "test -f src/price.mjs", {}, "it passed before the story too"],
  ["the gate itself", "node --test test/*.test.mjs", {}, "it passed before the story too"],
  [
    "the story's own test",
    "node --test test/half.test.mjs",
    { "test/half.test.mjs": halves },
    "it runs test/half.test.mjs",
  ],
  ["the story's own script", "sh prove.sh", { "prove.sh": "true\n" }, "it runs prove.sh"],
  [
    "a command that finds the story's test by itself",
    "cat test/h*.sh | sh -e && ls test/h*.sh",
    { "test/half.sh": "true\n" },
    "only with tests that the story wrote",
  ],
])("%s", async (_, verify, write, doubt) => {
  const setup = { stories: provenBy(verify), files: { "accept/half.test.mjs": halves } };
  const shop = new InProcess(testedShop(setup, { write: { "src/price.mjs": code(2, HALF), ...write } }));
  await shop.run(0, { review: false });
  expect(questionsOf(shop)).toEqual(doubt ? [[expect.stringContaining(doubt)]] : []);
  expect(await shop.proofs()).toEqual(["command"]);
});

test("a second look that cites nothing real is not asked again, and the summary says that nobody confirmed it", async () => {
  const script = { judge: verdicts({ 1: true }, "src/invented.mjs:3") };
  const shop = new InProcess(testedShop({ stories: provenBy("true"), script }, {}));
  expect((await shop.run(0)).summary).toMatch(/Nobody confirmed:\n.*"It halves"/);
  expect(shop.calls("judge")).toHaveLength(1);
});

test("a criterion's command that runs no test fails, in `arc verify` too; a gate that runs none gets one warning", async () => {
  const verify = "node --test --test-name-pattern=halves test/price.test.mjs";
  const gates = { test: "node --test --test-name-pattern=nothing test/price.test.mjs" };
  const shop = new Sandbox(testedShop({ stories: provenBy(verify), config: { gates } }, {}));
  const { stdout, stderr } = await shop.arc(1, "run");
  expect([stdout.includes("ran no test"), stderr.match(/The gate test .* ran no test/g)?.length]).toEqual([true, 1]);
  shop.write(".arc/aes.json", shop.read(".arc/aes.json").replace('"passes": false', '"passes": true'));
  expect((await shop.arc(1, "verify")).stdout).toContain("ran no test, and so proves nothing");
});

test.each([[[]], [["All tests pass"]]])(
  "with the criteria %j, a story is judged against its description",
  async (acceptanceCriteria) => {
    const number = acceptanceCriteria.length + 1;
    const setup = { stories: [story("S-1", { acceptanceCriteria })], script: { judge: verdicts({ [number]: false }) } };
    const shop = new InProcess(testedShop(setup, {}));
    expect((await shop.run(1)).summary).toContain("does not do what the story describes");
    expect(questionsOf(shop)).toEqual([[expect.stringMatching(`^${number}\\. .*description`)]]);
  },
);

test("an unknown status is told to the judge and the user", async () => {
  const shop = new InProcess(testedShop({}, { reply: { status: "partial" } }));
  const { summary } = await shop.run(0);
  for (const told of [summary, shop.calls("judge")[0].prompt]) expect(told).toContain('unknown status "partial"');
});
