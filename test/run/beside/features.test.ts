import { expect, test } from "vitest";
import { Sandbox, type Setup, stories } from "../../support/sandbox.ts";
import { asks, go, landedOn, PAUSE, until } from "./support.ts";

const backlog = (name: string) =>
  JSON.stringify({
    project: "shop",
    branchName: `feature/${name}`,
    userStories: stories(1).map((each) => ({ ...each, id: name })),
  });

/** Beside the usual backlog, two features that are not committed. */
function shopOfThree(setup: Setup = {}) {
  const shop = new Sandbox(setup);
  for (const name of ["search", "ship"]) shop.write(`.arc/features/${name}/aes.json`, backlog(name));
  return shop;
}

test("a feature runs in the checkout while two run beside it, and each has its own lock, figures and files", async () => {
  const shop = shopOfThree({ script: { implement: [{ after: PAUSE }] } });
  for (const name of ["search", "ship"]) await shop.arc(0, "run", "--detach", "--feature", name);
  const inPlace = shop.start(["run", "--feature", "default"]);
  await until(() => shop.calls().length === 3);
  expect((await shop.json("list")).features).toMatchObject([
    { name: "default", branch: "feature/cart", running: true },
    { name: "search", branch: "feature/search", running: true },
    { name: "ship", branch: "feature/ship", running: true },
  ]);
  expect((await shop.arc(2, "run", "--worktree", "--feature", "ship")).stderr).toContain("arc stop --feature ship");
  await shop.arc(0, "add", "More", "--criterion", "It is there", "--feature", "search");
  go(shop);
  expect((await inPlace.done).code).toBe(0);
  for (const name of ["search", "ship"]) await shop.arc(0, "watch", "--feature", name);

  const passed = async (...args: string[]) => (await shop.json("metrics", ...args)).totals.storiesPassed;
  expect([
    await passed(),
    await passed("--feature", "search"),
    await passed("--feature", "ship"),
    await passed("--all"),
  ]).toEqual([2, 2, 1, 5]);
  expect(shop.read(".arc/progress.jsonl")).toBe(shop.read(".git/arc/progress.jsonl"));
  expect((await shop.arc(0, "logs", "--feature", "ship")).stdout).not.toContain("S-1]");
  shop.git("stash", "--include-untracked");
  for (const name of ["search", "ship"]) shop.git("merge", "--no-edit", `feature/${name}`);
  expect(shop.read(".arc/features/ship/DECISIONS.md")).toContain("Chose for ship");
  expect(shop.read(".arc/DECISIONS.md")).not.toContain("ship");
});

test("the commands that ARC suggests name their feature, and one without the flag means the last that ran", async () => {
  const shop = shopOfThree({ script: { implement: [asks({ nth: 1 })] } });
  expect((await shop.arc(3, "run", "--worktree", "--feature", "search")).stdout).toContain(
    'arc answer --feature search search "…"',
  );
  await shop.arc(0, "run", "--worktree", ".arc/features/ship/aes.json");
  expect(await shop.states()).toEqual({ ship: "passed" });
  await shop.arc(0, "answer", "--feature", "search", "search", "Down");
  await shop.arc(0, "run", "--worktree", "--feature", "search");
  expect(landedOn(shop, "feature/search")).toEqual(["search"]);
});

test("import, init and a run of another tool's file write into the feature's folder", async () => {
  const shop = new Sandbox();
  const before = shop.read(".arc/aes.json");
  shop.write("../tasks.md", "# Search\n\n- [ ] T1 Index the shop\n");
  shop.write("../other.md", "# Gifts\n\n- [ ] T1 Wrap them\n");
  await shop.arc(0, "import", "../tasks.md", "--feature", "search");
  await shop.arc(0, "init", "--feature", "ship");
  await shop.arc(0, "lint", "--feature", "ship");
  await shop.arc(0, "run", "../other.md", "--feature", "gifts");
  expect((await shop.json("list")).features.map(({ name }) => name)).toEqual(["default", "gifts", "search", "ship"]);
  expect([shop.read(".arc/aes.json"), shop.git("ls-files", ".arc/features")]).toEqual([
    before,
    ["DECISIONS.md", "FEATURE_CONTEXT.md", "aes.json"].map((file) => `.arc/features/gifts/${file}`).join("\n"),
  ]);
});

test("what would replace an unfinished backlog points to --feature", async () => {
  const shop = new Sandbox();
  shop.write("../tasks.md", "# Search\n\n- [ ] T1 Index the shop\n");
  for (const [code, ...args] of [
    [2, "import", "../tasks.md", "-o", ".arc/aes.json"],
    [2, "plan", "../tasks.md"],
    [0, "run", "../tasks.md"],
  ] as const)
    expect((await shop.arc(code, ...args)).stderr).toContain("--feature NAME");
});

test("a name that is no feature's, or that two share, is refused", async () => {
  const shop = shopOfThree();
  shop.write(".arc/features/twin/aes.json", backlog("ship"));
  expect((await shop.arc(2, "status", "--feature", "serach")).stderr).toContain("There is no feature serach");
  expect((await shop.arc(2, "status", "--feature", "../..")).stderr).toContain("takes a name of letters");
  expect((await shop.arc(2, "run", "--feature", "twin")).stderr).toContain("both have the branchName feature/ship");
});
