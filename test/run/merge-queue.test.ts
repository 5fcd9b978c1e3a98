import { describe, expect, test } from "vitest";
import { InProcess } from "../support/in-process.ts";
import { Sandbox, type Setup, story, type Turn } from "../support/sandbox.ts";
import { cases, code, FEE, verdicts } from "../support/tested-shop.ts";

const until = (file: string) => `until test -e $HOME/${file}; do sleep 0.05; done`;
// S-1's first check goes on until S-2 is being checked on top of it, so these tests hang unless checks run side by side.
const IN_STEP = `echo $(ls src | grep ^S- | sed s/.txt//) >> $HOME/seen
if test -f src/S-1.txt -a -f src/S-2.txt; then touch $HOME/both; fi
if test -f src/S-1.txt; then touch $HOME/first; ${until("both")}; fi
`;

/** S-2 is handed in while S-1 is being checked. */
const queued = (gate: string, first: Turn, second: Turn, { config, script, files, ...setup }: Setup = {}): Setup => ({
  ...setup,
  files: { "gate.sh": `${IN_STEP}${gate}\n`, ...files },
  config: { attempts: 1, gateRetries: 0, ...config },
  script: {
    implement: [
      { when: { story: "S-1" }, ...first },
      { when: { story: "S-2", attempt: 1 }, before: until("first"), ...second },
      ...(script?.implement ?? []),
    ],
    judge: script?.judge,
  },
});
const PARALLEL = { parallel: 2, review: false };
const seen = (shop: Sandbox) => shop.read("../seen").split("\n").filter(Boolean);
const storiesOf = (calls: { story: string }[]) => calls.map((call) => call.story).sort();

test("a story is checked on top of the one ahead, and lands with no second check", async () => {
  const shop = new InProcess(queued("true", {}, {}));
  await shop.run(0, PARALLEL);
  // The last is the clean checkout.
  expect([shop.landed(), seen(shop)]).toEqual([
    ["S-1", "S-2"],
    ["S-1", "S-1 S-2", "S-1 S-2"],
  ]);
  expect(JSON.parse(shop.read(".arc/aes.json")).userStories.map(({ passes }) => passes)).toEqual([true, true]);
  expect(shop.read(".arc/DECISIONS.md")).toMatch(/Chose for S-1.*Chose for S-2/s);
});

describe("when the story ahead is refused", () => {
  test("the check behind it is ended, and made again without it, and that agent hears nothing", async () => {
    const gate = "test -f src/S-1.txt -a -f src/S-2.txt && sleep 300; ! grep -r BUG src";
    const shop = new InProcess(queued(gate, { write: { "src/bug.txt": "BUG" } }, {}));
    await shop.run(1, PARALLEL);
    expect([shop.landed(), seen(shop), shop.has("src/bug.txt")]).toEqual([["S-2"], ["S-1", "S-1 S-2", "S-2"], false]);
    expect([storiesOf(shop.calls()), shop.events("attempt_failed").map(({ story_id }) => story_id)]).toEqual([
      ["S-1", "S-2"],
      ["S-1"],
    ]);
  });

  test("the judge of the one behind has seen none of its code, and is not paid again", async () => {
    const judge = [
      { when: { story: "S-1" }, before: until("judged"), ...verdicts({ 1: false }, "src/S-1.txt:1")[0] },
      { before: "ls src > $HOME/judge-saw; git log --format=%s >> $HOME/judge-saw; touch $HOME/judged" },
    ];
    const shop = new InProcess(queued("true", {}, {}, { script: { judge } }));
    await shop.run(1, PARALLEL);
    expect(shop.read("../judge-saw")).not.toContain("S-1");
    expect([shop.landed(), storiesOf(shop.calls("judge")), seen(shop).at(-1)]).toEqual([
      ["S-2"],
      ["S-1", "S-2"],
      "S-2",
    ]);
  });

  test("a conflict with it costs the one behind nothing", async () => {
    const gate = "if test -f src/S-1.txt; then sleep 1; exit 1; fi";
    const second = { write: { "src/start.txt": "two\n" }, after: "touch $HOME/both" };
    const shop = new InProcess(queued(gate, { write: { "src/start.txt": "one\n" } }, second));
    await shop.run(1, PARALLEL);
    expect([shop.landed(), shop.read("src/start.txt"), shop.calls().length]).toEqual([["S-2"], "two\n", 2]);
  });

  test("work that passed only thanks to it does not land", async () => {
    const gate = "test ! -f src/S-2.txt -o -f src/S-1.txt";
    const judge = [
      { when: { story: "S-1" }, before: until("judged"), ...verdicts({ 1: false }, "src/S-1.txt:1")[0] },
      { before: "touch $HOME/judged" },
    ];
    const shop = new InProcess(queued(gate, {}, {}, { script: { judge } }));
    await shop.run(1, PARALLEL);
    expect(await shop.states()).toEqual({ "S-1": "failed", "S-2": "failed" });
  });
});

test("a story that fails by itself hears of its own failure, and its work holds nothing of the one ahead", async () => {
  const shop = new InProcess(queued("! grep -r BUG src", {}, { write: { "src/bug.txt": "BUG" } }));
  await shop.run(1, PARALLEL);
  const [{ layer, ref }] = shop.events("story_failed");
  expect([shop.landed(), layer, shop.git("ls-tree", "--name-only", `${ref}:src`)]).toEqual([
    ["S-1"],
    "gate",
    "S-2.txt\nbug.txt\nstart.txt",
  ]);
});

test("when a hook changes the story ahead, the one behind is checked again on what landed", async () => {
  const shop = new InProcess(
    queued("cat src/S-*.txt 2>/dev/null | tr -d '\\n' >> $HOME/texts; echo >> $HOME/texts", {}, {}),
  );
  const hook = "#!/bin/sh\nif test -f src/S-1.txt; then echo tidy > src/S-1.txt; git add src/S-1.txt; fi\n";
  shop.write(".git/hooks/pre-commit", hook, 0o755);
  await shop.run(0, PARALLEL);
  const texts = shop.read("../texts").split("\n").filter(Boolean);
  expect([shop.landed(), texts.slice(-3)]).toEqual([
    ["S-1", "S-2"],
    ["tidy", "tidyS-2", "tidyS-2"],
  ]);
});

test.each([0, 1])(
  "while the change of a hook that exits with %i is checked, the story behind is checked on that, and only once",
  async (exit) => {
    const gate = `if grep -qs tidy src/S-1.txt; then
  if test -f src/S-2.txt; then echo >> $HOME/behind; else ${until("behind")}; fi
elif test -f src/S-2.txt; then sleep 300; fi`;
    const shop = new InProcess(queued(gate, {}, {}, { config: { verify: { cleanCheckout: false } } }));
    const hook = `#!/bin/sh\nif grep -qs S-1 src/S-1.txt; then echo tidy > src/S-1.txt; git add src; exit ${exit}; fi\n`;
    shop.write(".git/hooks/pre-commit", hook, 0o755);
    await shop.run(0, PARALLEL);
    expect([shop.landed(), shop.read("../behind"), shop.calls("judge").length]).toEqual([["S-1", "S-2"], "\n", 2]);
  },
);

test("a known failure that the story ahead mends is not tolerated of the one behind", async () => {
  const files = {
    "src/price.mjs":
      'import fs from "node:fs";\nexport const price = (net) => net + (fs.existsSync("src/S-1.txt") && !fs.existsSync("src/S-2.txt") ? 2 : 0);\n',
    "test/price.test.mjs": cases({ "adds the fee": FEE, "is there": "assert.ok(shop.price);" }),
  };
  const shop = new InProcess(queued("node --test test/*.test.mjs", {}, {}, { files, config: { baseline: "known" } }));
  await shop.run(1, PARALLEL);
  expect([shop.landed(), shop.events("story_failed")[0].reason]).toEqual([
    ["S-1"],
    expect.stringContaining("adds the fee"),
  ]);
});

test("the tests of the story ahead are not taken for those of the one behind", async () => {
  const files = { "src/price.mjs": code(2), "test/price.test.mjs": cases({ "adds the fee": FEE }) };
  const adds = (name: string) => ({
    write: {
      [`src/${name}.mjs`]: "export {};\n",
      [`test/${name}.test.mjs`]: cases({ [`has ${name}`]: `await import("../src/${name}.mjs");` }),
    },
  });
  const backlog = ["S-1", "S-2"].map((id) => story(id, { acceptanceCriteria: ["All tests pass"] }));
  const shop = new InProcess(
    queued("node --test test/*.test.mjs", adds("one"), adds("two"), { files, stories: backlog }),
  );
  await shop.run(0, PARALLEL);
  const { stories } = await shop.json("status");
  expect(stories.map(({ criteria, flags }) => [criteria[0].tests, flags])).toEqual([
    [["has one"], []],
    [["has two"], []],
  ]);
});

test("work that must wait for approval is not built upon", async () => {
  const shop = new InProcess({
    config: { paths: { askFirst: ["src/S-1.txt"] } },
    files: {
      "gate.sh": `if test -f src/S-1.txt; then touch $HOME/first; ${until("alone")}; elif test -f src/S-2.txt; then touch $HOME/alone; fi`,
    },
    script: { implement: [{ when: { story: "S-2" }, before: until("first") }] },
  });
  await shop.run(3, PARALLEL);
  expect(await shop.states()).toEqual({ "S-1": "waiting", "S-2": "passed" });
});

test.each(["SIGKILL", "SIGINT"] as const)(
  "after a %s in the queue, each story keeps its own work alone, and no agent is paid again",
  async (signal) => {
    const shop = new Sandbox(queued("test ! -f src/S-1.txt -o -e $HOME/resumed || sleep 300", {}, {}));
    const run = shop.start(["run", "--parallel", "2"]);
    await shop.waitFor("../both");
    run.child.kill(signal);
    await run.done;
    shop.write("../resumed", "");
    await shop.arc(0, "run", "--parallel", "2");
    const kept = shop
      .events("work_set_aside")
      .map(({ story_id, ref }) => `${story_id} ${shop.git("diff", "--name-only", "main", ref, "--", "src")}`);
    expect([kept.sort(), shop.landed().sort(), shop.calls().length]).toEqual([
      ["S-1 src/S-1.txt", "S-2 src/S-2.txt"],
      ["S-1", "S-2"],
      2,
    ]);
  },
);
