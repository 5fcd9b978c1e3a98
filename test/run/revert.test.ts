import { expect, test } from "vitest";
import { Sandbox, type Setup, stories, story } from "../support/sandbox.ts";
import { cases, code, HALF, testedShop } from "../support/tested-shop.ts";

const WAITS_ONCE = 'test -f "$HOME/working" || { touch "$HOME/working"; sleep 2; }';

async function built(setup: Setup = {}, ...flags: string[]) {
  const shop = new Sandbox(setup);
  await shop.arc(0, "run", ...flags);
  return shop;
}
const position = (shop: Sandbox) => [shop.git("rev-parse", "HEAD"), shop.git("status", "--porcelain")];
const hook = (shop: Sandbox, name: string, script: string) =>
  shop.write(`.git/hooks/${name}`, `#!/bin/sh\n${script}\n`, 0o755);

test("all of a redone story's commits are undone in one, and it can be built afresh", async () => {
  const shop = await built({
    script: { implement: [{ when: { nth: 3 }, write: { "src/S-1.txt": "2", "src/b": "b" } }] },
  });
  shop.write(
    ".arc/aes.json",
    shop.read(".arc/aes.json").replace('"passes": true', '"passes": false, "redo": ["More"]'),
  );
  await shop.arc(0, "run");
  const [before] = position(shop);

  expect((await shop.arc(0, "revert", "S-1")).stdout).toContain("Skipped: S-1");
  expect([shop.git("rev-parse", "HEAD^"), shop.git("status", "--porcelain")]).toEqual([before, ""]);
  expect(shop.git("log", "-1", "--format=%s %(trailers:key=Arc-Revert)")).toBe(
    "revert: [S-1] Build S-1 Arc-Revert: S-1",
  );
  expect(shop.git("ls-files", "src")).toBe("src/S-2.txt\nsrc/start.txt");
  expect((await shop.json("decisions")).decisions.map((row) => row.story)).toEqual(["S-2"]);
  expect(await shop.json("status")).toMatchObject({
    stories: [{ state: "skipped" }, { state: "passed" }],
    review: { state: "outdated" },
  });
  expect(await shop.json("metrics")).toMatchObject({
    totals: { storiesPassed: 1 },
    stories: [{ outcome: "reverted" }, { outcome: "passed" }],
  });
  expect((await shop.arc(2, "revert", "S-1")).stderr).toContain("skipped already");

  await shop.arc(0, "skip", "--undo", "S-1");
  await shop.arc(0, "run");
  expect(shop.calls().at(-1).prompt).not.toMatch(/sent it back|Chose for S-1/);
  await shop.arc(0, "revert", "S-1");
  expect(shop.has("src/S-1.txt")).toBe(false);
});

test("it refuses a story that others build on, one that is not built, and one that was squashed", async () => {
  const chain = [
    story("S-1"),
    story("S-2", { dependsOn: ["S-1"] }),
    story("S-3", { dependsOn: ["S-2"] }),
    story("S-4"),
  ];
  const shop = await built({ stories: chain }, "--story", "S-1", "S-2", "S-3");
  expect((await shop.arc(2, "revert", "S-1")).stderr).toMatch(/S-3, S-2 build on it.*arc revert S-3/);
  expect((await shop.arc(2, "revert", "S-4")).stderr).toContain("arc skip S-4");
  expect((await shop.arc(2, "revert", "S-9")).stderr).toContain("has no story S-9");
  expect((await shop.arc(2, "skip", "S-3")).stderr).toContain("arc revert S-3");
  shop.git("reset", "--soft", "main");
  shop.commit("Squashed");
  expect((await shop.arc(2, "revert", "S-3")).stderr).toContain("by hand");
});

test.each([
  ["a conflict", { write: { "src/S-1.txt": "changed\n" } }, "Revert S-2 first"],
  ["a red gate", { write: { "needs.sh": "test -f src/S-1.txt\n" } }, "Without it, the gate test"],
])("%s leaves the branch as it was", async (_name, turn, message) => {
  const files = { "gate.sh": "test ! -f needs.sh || sh needs.sh\n" };
  const shop = await built({ files, script: { implement: [{ when: { story: "S-2" }, ...turn }] } });
  const before = position(shop);
  expect((await shop.arc(1, "revert", "S-1")).stderr).toContain(message);
  expect([position(shop), await shop.states()]).toEqual([before, { "S-1": "passed", "S-2": "passed" }]);
  await shop.arc(0, "revert", "S-2");
  await shop.arc(0, "revert", "S-1");
  expect(shop.git("diff", "--name-only", "main", "--", ":!.arc")).toBe("");
});

test.each(["exit 1", "echo BUG > src/start.txt; git add src"])("so does a hook that runs %s", async (script) => {
  const shop = await built();
  hook(shop, "pre-commit", script);
  const before = position(shop);
  expect((await shop.arc(1, "revert", "S-1")).stderr).toContain("hook");
  expect(position(shop)).toEqual(before);
});

test.each([
  ["the gate", "gate", WAITS_ONCE, "passed"],
  ["the commit", "post-commit", WAITS_ONCE, "skipped"],
  ["a commit that a hook breaks", "pre-commit", `echo BUG > src/start.txt; git add src; ${WAITS_ONCE}`, "passed"],
])("a kill during %s is recovered", async (_name, place, script, state) => {
  const shop = await built({
    files: { "gate.sh": "test ! -f .git/hooks/gate || .git/hooks/gate\n! grep -r BUG src\n" },
  });
  hook(shop, place, script);
  const { child, done } = shop.start(["revert", "S-1"]);
  await shop.waitFor("../working");
  child.kill("SIGKILL");
  await done;
  await shop.arc(0, "run");
  const isReverted = state === "skipped";
  expect([(await shop.states())["S-1"], shop.has("src/S-1.txt")]).toEqual([state, !isReverted]);
  expect([shop.read("src/start.txt"), shop.calls().length]).toEqual(["start\n", 2]);
  expect(shop.events("story_reverted")).toHaveLength(Number(isReverted));
});

test.each(["run", "accept"])("the tests that left with it are not held against the next %s", async (command) => {
  const write = { "src/price.mjs": code(2, HALF), "test/half.test.mjs": cases({ halves: "shop.half(4);" }) };
  const shop = await built(testedShop({ stories: stories(2) }, { when: { story: "S-1" }, write }), "--story", "S-1");
  await shop.arc(0, "revert", "S-1");
  if (command === "accept") shop.write("src/S-2.txt", "mine\n");
  await shop.arc(0, command, ...(command === "accept" ? ["S-2"] : []));
  expect((await shop.json("status")).stories[1]).toMatchObject({ state: "passed", flags: [] });
});

test.each([
  ["! grep -r WRONG src", "which S-5 broke"],
  ["test ! -f src/S-2.txt || test -f src/S-1.txt", "which the revert of S-1 broke"],
])("the end gate `%s` is not blamed on the reverted story", async (run, title) => {
  const implement = [
    { when: { story: "S-1" }, write: { "src/S-1.txt": "WRONG\n" } },
    { when: { story: "S-5" }, write: { "src/S-5.txt": "WRONG\n" } },
    { when: { story: "FIX-001" }, write: { "src/S-5.txt": "fine\n", "src/S-1.txt": "fine\n" } },
  ];
  const config = { gateRetries: 0, gates: { slow: { run, when: "end" } } };
  const shop = await built(
    { stories: stories(5), config, script: { implement } },
    "--story",
    "S-1",
    "S-2",
    "S-3",
    "S-4",
  );
  await shop.arc(0, "revert", "S-1");
  await shop.arc(0, "run");
  expect((await shop.json("status")).stories.at(-1).title).toContain(title);
});

test("a dependent stands in the way for as long as its code is on the branch", async () => {
  const shop = await built({ stories: [story("S-1"), story("S-2", { dependsOn: ["S-1"] })] });
  await shop.arc(0, "redo", "S-2", "Again");
  expect((await shop.json("metrics")).totals.storiesPassed).toBe(1);
  await shop.arc(0, "skip", "S-2");
  expect((await shop.arc(2, "revert", "S-1")).stderr).toContain("S-2 builds on it");
  await shop.arc(0, "revert", "S-2");
  expect((await shop.arc(2, "redo", "S-2", "Once more")).stderr).toContain("arc skip --undo S-2");
  await shop.arc(0, "skip", "--undo", "S-2");
  await shop.arc(0, "revert", "S-1");
});

test("a tick in the source does not pass a reverted story, which is built afresh when it comes back", async () => {
  const shop = await built({ files: { ".arc/aes.json": null, "todo.md": "- [ ] One\n- [ ] Two\n" } }, "todo.md");
  await shop.arc(0, "revert", "US-002");
  shop.write("todo.md", "- [x] One\n- [x] Two\n");
  expect(await shop.states()).toEqual({ "US-001": "passed", "US-002": "skipped" });
  await shop.arc(0, "skip", "--undo", "US-002");
  shop.write("todo.md", "- [x] One\n- [x] Two\n- [ ] Three\n");
  await shop.arc(0, "run");
  expect(shop.landed()).toEqual(["US-001", "US-002", "US-002", "US-003"]);
});
