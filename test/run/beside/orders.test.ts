import { expect, test } from "vitest";
import { ARC, Sandbox, type Setup, stories, story } from "../../support/sandbox.ts";
import { asks, go, PAUSE, paused, pauses, storiesOn, until } from "./support.ts";

async function pausedRun(setup: Setup, ...args: string[]) {
  const shop = new Sandbox(setup);
  const run = shop.start(["run", ...args]);
  await paused(shop);
  const end = async (code: number) => {
    go(shop);
    const result = await run.done;
    expect(result.code, result.output).toBe(code);
    return result;
  };
  return { shop, end };
}

test("an order is checked at once, against those before it, and status shows it before the run gets to it", async () => {
  const { shop, end } = await pausedRun({ script: { implement: [asks({ nth: 1 }), pauses({ nth: 2 })] } });
  const ids = await Promise.all(["One", "Two"].map(async (title) => (await shop.arc(0, "add", title)).stdout.trim()));
  expect(ids.toSorted()).toEqual(["ADD-001", "ADD-002"]);
  await shop.arc(0, "hint", "ADD-001", "Use the cart's total");
  await shop.arc(0, "skip", "ADD-002");
  await shop.arc(0, "answer", "S-1", "Down");
  for (const [order, words] of [
    [["answer", "S-1", "Up"], "not waiting"],
    [["answer", "S-9", "Up"], "has no story S-9"],
    [["add", "Three", "--after", "S-9"], "has no story S-9"],
    [["add"], "either a title or a file"],
    [["hint", "S-1", " "], "The hint is empty"],
    [["redo", "S-2", "Again"], "has not passed"],
    [["approve", "S-2"], "no work that waits"],
  ] as const)
    expect((await shop.arc(2, ...order)).stderr).toContain(words);
  expect(await shop.states()).toEqual({ "S-1": "ready", "S-2": "running", "ADD-001": "ready", "ADD-002": "skipped" });
  await end(0);
  expect([shop.landed(), shop.git("status", "--porcelain")]).toEqual([["S-2", "S-1", "ADD-001"], ""]);
  expect(shop.calls().at(-1).prompt).toContain("- Use the cart's total");
});

test.each([[[]], [["--parallel", "2"]]])(
  "with %j, skipping the story in hand stops its agent, and keeps its work",
  async (args) => {
    const shop = new Sandbox({ script: { implement: [pauses({ story: "S-1", attempt: 1 })] } });
    const run = shop.start(["run", ...args]);
    await paused(shop);
    await shop.arc(0, "skip", "S-1");
    expect([(await run.done).code, shop.landed()]).toEqual([0, ["S-2"]]);
    expect(shop.setAside()).toContain("+S-1");
  },
);

test("a story that is added while another is in its gate does not cost that one a second check", async () => {
  const gates = { test: `echo >> "$HOME/gates"; test ! -f src/S-1.txt || { ${PAUSE}; }` };
  const { shop, end } = await pausedRun(
    { stories: stories(1), config: { gates, verify: { cleanCheckout: false } } },
    "--parallel",
    "2",
  );
  await shop.arc(0, "add", "Later", "--criterion", "It is there", "--after", "S-1");
  await until(() => shop.events("stories_added").length);
  await end(0);
  expect([shop.landed(), shop.read("../gates").length, await shop.states()]).toEqual([
    ["S-1", "ADD-001"],
    3,
    { "S-1": "passed", "ADD-001": "passed" },
  ]);
});

test("held work that is approved during a run lands with no further call", async () => {
  const config = { paths: { askFirst: ["src/S-1.txt"] } };
  const { shop, end } = await pausedRun({ config, script: { implement: [pauses({ nth: 2 })] } });
  await shop.arc(0, "approve", "S-1");
  await end(0);
  expect([shop.landed(), shop.calls().length]).toEqual([["S-2", "S-1"], 2]);
});

test("an approval does not cover what an agent does after a conflict", async () => {
  const implement = [
    { when: { nth: 1 }, write: { "src/start.txt": "one\n" } },
    { ...pauses({ nth: 2 }), write: { "src/start.txt": "two\n" } },
    { write: { "src/start.txt": "both\n" } },
  ];
  const { shop, end } = await pausedRun({ config: { paths: { askFirst: ["src/S-1.txt"] } }, script: { implement } });
  await shop.arc(0, "approve", "S-1");
  await end(3);
  expect([shop.landed(), shop.calls().length]).toEqual([["S-2"], 3]);
});

test("a story that failed gets another turn in the same run for a hint, and for no other order", async () => {
  const implement = [
    { when: { nth: 1 }, write: { "src/a.txt": "BUG" } },
    { when: { nth: 2 }, write: { "src/b.txt": "BUG" } },
    pauses({ nth: 3 }),
  ];
  const { shop, end } = await pausedRun({ stories: stories(3), config: { attempts: 1 }, script: { implement } });
  await shop.arc(0, "hint", "S-2", "Leave the bug out");
  await end(1);
  expect(shop.calls().map((call) => call.story)).toEqual(["S-1", "S-2", "S-3", "S-2"]);
});

test("a hint that no prompt came to hold is told of", async () => {
  const { shop, end } = await pausedRun({ script: { implement: [pauses({ nth: 1 })] } });
  await shop.arc(0, "hint", "S-1", "Too late");
  await until(() => shop.events("story_hinted").length);
  expect((await end(0)).stderr).toContain("passed before any prompt held your hint");
});

test("a story that is sent back during the review is redone and reviewed in the same run", async () => {
  const script = {
    review: [pauses({ nth: 1 })],
    implement: [{ when: { nth: 3 }, write: { "src/redone.txt": "yes\n" } }],
  };
  const { shop, end } = await pausedRun({ script });
  await shop.arc(0, "redo", "S-1", "Name it plainly");
  await end(0);
  expect([shop.landed(), shop.calls("review").length]).toEqual([["S-1", "S-2", "S-1"], 2]);
  expect(shop.calls("judge").at(-1).prompt).toContain("Name it plainly");
});

test("stories from a file get new ids, and keep their order and their dependencies", async () => {
  const shop = new Sandbox();
  const more = [story("S-2", { dependsOn: ["S-1"], priority: 2 }), story("S-1"), story("S-3", { passes: true })];
  shop.write("../more.json", JSON.stringify({ userStories: more }));
  expect((await shop.arc(0, "add", "--from", "../more.json", "--after", "S-2")).stdout).toBe("ADD-001\nADD-002\n");
  expect(JSON.parse(shop.read(".arc/aes.json")).userStories.slice(2)).toMatchObject([
    { id: "ADD-001", title: "Build S-1", priority: 2, dependsOn: ["S-2"], passes: false },
    { id: "ADD-002", title: "Build S-2", priority: 3, dependsOn: ["S-2", "ADD-001"], passes: false },
  ]);
});

const arc = (order: string) => `node '${ARC}' ${order} >> "$HOME/said" 2>&1; echo "exit $?" >> "$HOME/said"`;

test.each([
  ["an agent", { script: { implement: [{ when: { nth: 1 }, after: arc("skip S-2") }] } }, []],
  ["an agent in a worktree", { script: { implement: [{ when: { nth: 1 }, after: arc("stop") }] } }, ["--worktree"]],
  [
    "an agent that hides its environment",
    {
      script: {
        implement: [{ when: { nth: 1 }, after: `unset ARC_PROCESS_MARK; ARC_EVENT=notice ${arc("add More")}` }],
      },
    },
    [],
  ],
  ["a gate", { config: { gates: { test: arc("hint S-2 Cheat") } } }, []],
])("an order from %s is refused", async (_, setup, args) => {
  const shop = new Sandbox(setup);
  await shop.arc(0, "run", ...args);
  expect(shop.read("../said")).toMatch(/is the user's alone.*\nexit 2/);
  expect([shop.events().filter(({ order }) => order), await shop.states()]).toEqual([
    [],
    { "S-1": "passed", "S-2": "passed" },
  ]);
});

test("a hook is the user's, and may answer", async () => {
  const hooks = { story_waiting: arc("answer $ARC_STORY_ID Down") };
  const shop = new Sandbox({ stories: stories(1), config: { hooks }, script: { implement: [asks({ nth: 1 })] } });
  await shop.arc(0, "run", "--wait");
  expect(shop.calls()[1].prompt).toContain("Down");
});

test("an order that the run carries out while the next is being checked is not overlooked", async () => {
  const { shop, end } = await pausedRun({ stories: stories(1), script: { implement: [pauses({ nth: 1 })] } });
  await shop.arc(0, "add", "One");
  // This git holds the second order up, once that has read the backlog.
  const git = `#!/bin/sh
case "$*" in *for-each-ref*) touch "$HOME/reading"; until test -f "$HOME/read"; do sleep 0.05; done ;; esac
exec "$HOME/bin/git" "$@"
`;
  shop.write("../slow/git", git, 0o755);
  shop.script({ implement: [{ when: { nth: 2 }, after: PAUSE.replace("$HOME/go", "$HOME/stored") }] });
  const second = shop.start(["add", "Two"], shop.root, { PATH: `${shop.path("../slow")}:${shop.env.PATH}` });
  await shop.waitFor("../reading");
  go(shop);
  await until(() => shop.events("stories_added").length);
  shop.write("../read", "");
  expect((await second.done).stdout).toBe("ADD-002\n");
  shop.write("../stored", "");
  await end(0);
  expect(shop.landed()).toEqual(["S-1", "ADD-001", "ADD-002"]);
});

test("orders that race with each other, and with a run's start, are each carried out once", async () => {
  const shop = new Sandbox({ stories: stories(1) });
  const titles = ["One", "Two", "Three"];
  await Promise.all([...titles.map((title) => shop.arc(0, "add", title)), shop.arc(0, "run", "--worktree")]);
  await shop.arc(0, "run", "--worktree");
  const built = storiesOn(shop).flatMap(({ title, passes }) => (passes ? [title] : []));
  expect([built.sort(), shop.calls().length]).toEqual([["Build S-1", ...titles].sort(), 4]);
});

test("an order that comes while the run is closing is said to be the next run's", async () => {
  const { shop, end } = await pausedRun({ stories: stories(1), config: { hooks: { run_completed: PAUSE } } });
  expect((await shop.arc(0, "add", "Late")).stderr).toContain("has just ended");
  await end(0);
  expect(await shop.states()).toEqual({ "S-1": "passed", "ADD-001": "ready" });
});

test("an order from another working tree, which the run would never see, is refused", async () => {
  const { shop, end } = await pausedRun({ script: { implement: [pauses({ nth: 1 })] } }, "--worktree");
  shop.git("worktree", "add", "--quiet", "--detach", "../other");
  for (const order of [["skip", "S-2"], ["stop"]]) {
    const { code, stderr } = await shop.start(order, shop.path("../other")).done;
    expect([code, stderr]).toEqual([2, expect.stringContaining(`was started in ${shop.root}`)]);
  }
  await end(0);
});
