import { expect, test } from "vitest";
import { InProcess } from "../../support/in-process.ts";
import { type Sandbox, type Setup, stories } from "../../support/sandbox.ts";
import { cases, code, FEE, testedShop } from "../../support/tested-shop.ts";

const counted = (gate = "true", setup: Setup = {}) =>
  new InProcess({
    stories: stories(3),
    ...setup,
    files: { "gate.sh": `echo $(ls src | grep ^S-) >> $HOME/runs\n${gate}\n`, ...setup.files },
  });
const runs = (shop: Sandbox) => shop.read("../runs").split("\n").length - 1;
const FIRST = { stories: ["S-1"] };
const SECOND = { stories: ["S-2"] };

test("N stories that each add a test run the whole suite N + 2 times, also over several runs", async () => {
  const turns = stories(3).map(({ id }) => ({
    when: { story: id },
    write: {
      [`src/${id}.mjs`]: "export {};\n",
      [`test/${id}.test.mjs`]: cases({ [id]: `await import("../src/${id}.mjs");` }),
    },
  }));
  const gates = { test: { run: "echo >> $HOME/runs; node --test test/*.test.mjs", only: "node --test {{files}}" } };
  const shop = new InProcess(
    testedShop({ stories: stories(3), config: { gates, verify: { redProof: "require" } } }, ...turns),
  );
  await shop.run(0, FIRST);
  await shop.run(0, { review: false });
  await shop.run(0);
  expect([shop.landed().length, runs(shop)]).toEqual([3, 5]);
});

test("an edit of the backlog leaves the pass standing", async () => {
  const shop = counted();
  await shop.run(0, FIRST);
  shop.write(".arc/aes.json", shop.read(".arc/aes.json").replace("Build S-2", "Build more"));
  await shop.run(0, SECOND);
  expect(runs(shop)).toBe(3);
});

test.each<[string, (shop: InProcess) => unknown, object]>([
  ["a commit of code", (shop) => [shop.write("src/mine.txt", ""), shop.commit("Mine")], {}],
  [
    "another command",
    (shop) => shop.write(".arc/config.yaml", shop.read(".arc/config.yaml").replace("sh gate", "sh ./gate")),
    {},
  ],
  ["a change of a script under .arc/", (shop) => shop.write(".arc/check.sh", "true\n"), {}],
  ["--baseline", () => {}, { baseline: "stop" }],
  ["a slot in place of the checkout", () => {}, { parallel: 2 }],
  [
    "a torn record",
    (shop) => shop.git("-c", "alias.tear=!for f in .git/arc/passes/*; do echo { > $f; done", "tear"),
    {},
  ],
])("the baseline runs again after %s", async (_, change, request) => {
  const shop = counted();
  await shop.run(0, FIRST);
  change(shop);
  await shop.run(0, { ...SECOND, ...request });
  expect(runs(shop)).toBe(4);
});

test("`arc verify` and `arc doctor` run the gates all the same", async () => {
  const shop = counted("test ! -e $HOME/broken");
  await shop.run(0, FIRST);
  shop.write("../broken", "");
  await shop.arc(1, "verify");
  expect((await shop.arc(2, "doctor")).stdout).toContain("exited with 1");
});

test.each([
  [1, "verify"],
  [2, "doctor"],
  [2, "run --no-review --baseline stop"],
])("no pass counts once a gate has been seen to fail, with exit %i of `arc %s`", async (code, command) => {
  const shop = counted("test ! -e $HOME/broken", { stories: stories(1) });
  await shop.run(0, { review: false });
  expect((await shop.arc(0, "run", "--no-review")).output).toContain("has passed the final checks before");
  shop.write("../broken", "");
  await shop.arc(code, ...command.split(" "));
  expect((await shop.run(2, { review: false })).error).toContain("The gates fail before any work");
});

test("work that passed and waited is not checked again when it is approved", async () => {
  const shop = counted("true", { stories: stories(1), config: { paths: { askFirst: ["src/**"] } } });
  await shop.run(3);
  await shop.arc(0, "approve", "S-1");
  expect([shop.landed(), runs(shop)]).toEqual([["S-1"], 2]);
});

test.each([1, 2])(
  "with %i slots, a base that has turned red stops the run before an agent is blamed",
  async (parallel) => {
    const shop = counted("test ! -e $HOME/broken", { stories: stories(2) });
    await shop.run(0, { ...FIRST, parallel });
    shop.write("../broken", "");
    expect((await shop.run(2, { parallel })).error).toContain("no story is to blame");
    expect((await shop.run(2, { parallel })).error).toContain("The gates fail before any work");
    shop.git("-c", "alias.mend=!rm $HOME/broken", "mend");
    await shop.run(0, { parallel });
    expect([shop.events("attempt_failed"), shop.calls().length, shop.landed()]).toEqual([[], 2, ["S-1", "S-2"]]);
  },
);

test("a base that has turned red by the final checks costs no fix story", async () => {
  const shop = counted("test ! -e $HOME/broken", { stories: stories(1), config: { paths: { askFirst: ["src/**"] } } });
  await shop.run(3);
  await shop.arc(0, "approve", "S-1");
  shop.write("../broken", "");
  expect((await shop.run(2)).error).toContain("no story is to blame");
  expect(shop.calls()).toHaveLength(1);
});

test("a base that is still green is checked once, and then the agent is told", async () => {
  const implement = [{ when: { story: "S-2" }, write: { "src/bug.txt": "BUG" } }];
  const shop = counted("! grep -r BUG src", {
    stories: stories(2),
    config: { attempts: 2, gateRetries: 0 },
    script: { implement },
  });
  await shop.run(0, FIRST);
  await shop.run(1);
  expect(shop.read("../runs").split("\n").slice(2, -1)).toEqual(["S-1.txt S-2.txt", "S-1.txt", "S-1.txt S-2.txt"]);
});

test("a stored pass brings what the gates write, and the tests that ran", async () => {
  const gates = { test: "date +%N > report.txt; node --test test/*.test.mjs" };
  const shop = new InProcess(
    testedShop(
      { stories: stories(2), config: { gates } },
      { when: { story: "S-2" }, write: { "report.txt": "1", "src/price.mjs": `process.exit(0);\n${code(2)}` } },
    ),
  );
  await shop.run(0, FIRST);
  await shop.run(0, SECOND);
  expect(shop.git("ls-files", "report.txt")).toBe("");
  expect(shop.events("story_passed")[1].flags).toEqual([
    expect.objectContaining({ text: expect.stringContaining("adds the fee") }),
  ]);
});

const withOtherTests = (other: string, config: object, ...turns: object[]) =>
  new InProcess(
    testedShop(
      {
        files: { "test/other.test.mjs": cases({ other }) },
        config: { gates: { test: "node --test test/other.test.mjs test/price.test.mjs" }, ...config },
      },
      ...turns,
    ),
  );
const checksOf = (shop: Sandbox) =>
  shop
    .events("check_finished")
    .filter(({ story_id }) => story_id)
    .map(({ check, ok }) => `${check} ${ok}`);

test("the failed tests run first and refuse early, and only the whole gate passes a story", async () => {
  const shop = withOtherTests(
    "assert.ok(shop.price);",
    { attempts: 3, gateRetries: 1 },
    { when: { attempt: 3 }, write: { "src/price.mjs": code(2) } },
    { write: { "src/price.mjs": code(3) } },
  );
  await shop.run(0, { review: false });
  expect(checksOf(shop)).toEqual([
    "test false",
    ...Array(3).fill("failed tests: test false"),
    "failed tests: test true",
    "test true",
  ]);
  expect(shop.calls()[2].prompt).toContain("adds the fee");
});

test("a test that fails alone in another way does not refuse early", async () => {
  const needsOthers = `if (!process.env.WHOLE) throw Error("alone"); ${FEE}`;
  const gates = { test: { run: "WHOLE=1 node --test test/*.test.mjs", only: "node --test {{files}}" } };
  const files = {
    "test/price.test.mjs": cases({ "adds the fee": needsOthers }),
    "test/other.test.mjs": cases({ other: "assert.ok(shop.price);" }),
  };
  const shop = new InProcess(
    testedShop(
      { files, config: { attempts: 2, gates } },
      { when: { attempt: 1 }, write: { "src/price.mjs": code(3) } },
      { write: { "src/price.mjs": code(2) } },
    ),
  );
  await shop.run(0, { review: false });
  expect(checksOf(shop)).toEqual(["test false", "failed tests: test false", "test true"]);
});
