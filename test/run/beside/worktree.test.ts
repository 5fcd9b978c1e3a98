import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { Sandbox, stories, story } from "../../support/sandbox.ts";
import {
  asks,
  BRANCH,
  checkoutOf,
  editBacklog,
  go,
  landedOn,
  paused,
  pauses,
  storiesOn,
  untrack,
  worktrees,
} from "./support.ts";

test.each([[[]], [["--parallel", "2"]]])(
  "with %j, a checkout in the middle of a merge stays as it is",
  async (args) => {
    const shop = new Sandbox();
    for (const [branch, text] of [
      ["theirs", "BUG\n"],
      ["mine", "mine\n"],
    ]) {
      shop.git("switch", "--quiet", "--create", branch, "main");
      shop.write("src/start.txt", text);
      shop.commit(branch);
    }
    expect(() => shop.git("merge", "theirs")).toThrow();
    const before = checkoutOf(shop);
    await shop.arc(0, "run", "--worktree", "--base", "main", ...args);
    expect([checkoutOf(shop), landedOn(shop).sort(), worktrees(shop)]).toEqual([before, ["S-1", "S-2"], 0]);
    expect(shop.git("show", `${BRANCH}:src/start.txt`)).toBe("start");
    expect((await shop.arc(0, "logs", "S-1")).stdout).toContain("All about S-1");
  },
);

test("uncommitted files of ARC's are taken along, and the summary says what to type before a merge", async () => {
  const shop = new Sandbox();
  untrack(shop, ".arc", "COPILOT.md");
  const { stdout } = await shop.arc(0, "run", "--worktree");
  expect(shop.calls()[0].prompt).toContain("Keep functions small.");
  expect(() => shop.git("merge", BRANCH)).toThrow();
  execFileSync("sh", ["-c", /git stash push .*/.exec(stdout)?.[0] ?? "false"], {
    cwd: shop.path("src"),
    env: shop.env,
  });
  expect(await shop.states()).toEqual({ "S-1": "passed", "S-2": "passed" });
  shop.git("merge", BRANCH);
  expect((await shop.arc(0, "status")).stdout).toContain("this feature is merged");
});

test("a config that git ignores serves the run, and is not committed", async () => {
  const shop = new Sandbox();
  untrack(shop, ".arc/config.yaml");
  shop.write(".gitignore", ".arc/config.yaml\n");
  for (const id of ["S-1", "S-2"]) await shop.arc(0, "run", "--worktree", "--story", id);
  expect([landedOn(shop), shop.git("ls-tree", BRANCH, ".arc/config.yaml")]).toEqual([["S-1", "S-2"], ""]);
});

test.each([2, 0])(
  "later edits to the backlog, indented by %i, are told of and then merged with its progress",
  async (indent) => {
    const shop = new Sandbox({ stories: stories(3) });
    await shop.arc(0, "run", "--worktree", "--story", "S-1");
    await shop.arc(0, "skip", "S-3");
    await shop.arc(0, "add", "By order", "--criterion", "It is there");
    editBacklog(shop, (all) => [Object.assign(all[1], { notes: "Mind the rounding" }), all.push(story("S-4"))], indent);
    for (const command of [["status"], ["run", "--worktree", "--dry-run"]])
      expect((await shop.arc(0, ...command)).output).toMatch(/edit(s to|ed) .arc\/aes.json/);
    await shop.arc(0, "run", "--worktree");
    expect(landedOn(shop)).toEqual(["S-1", "S-2", "S-4", "ADD-001"]);
    expect(shop.calls()[1].prompt).toContain("Mind the rounding");

    shop.git("stash");
    expect((await shop.arc(0, "run", "--worktree")).output).not.toContain("edit");
    expect(storiesOn(shop)).toHaveLength(5);
  },
);

test("edits that conflict with the branch's own change nothing", async () => {
  const shop = new Sandbox();
  await shop.arc(0, "run", "--worktree", "--story", "S-1");
  shop.git("switch", "--quiet", BRANCH);
  editBacklog(shop, (all) => Object.assign(all[1], { title: "There" }));
  shop.commit("Reword");
  shop.git("switch", "--quiet", "main");
  editBacklog(shop, (all) => Object.assign(all[1], { title: "Here" }));
  expect((await shop.arc(2, "run", "--worktree")).stderr).toContain("in a way that conflicts");
  expect([storiesOn(shop)[1].title, worktrees(shop)]).toEqual(["There", 0]);
});

test("a run in the checkout goes on from one in a worktree, with the stories that were added there", async () => {
  const shop = new Sandbox();
  untrack(shop, ".arc/aes.json");
  await shop.arc(0, "run", "--worktree", "--story", "S-1");
  await shop.arc(0, "add", "By order", "--criterion", "It is there");
  await shop.arc(0, "run");
  expect([shop.landed(), shop.git("branch", "--show-current")]).toEqual([["S-1", "S-2", "ADD-001"], BRANCH]);
});

test("an imported file is read anew, and keeps its progress and what was added", async () => {
  const shop = new Sandbox();
  shop.write("tasks.md", "# Search\n\n- [ ] T1 Index the shop\n");
  await shop.arc(0, "run", "tasks.md", "--worktree", "--no-review");
  await shop.arc(0, "add", "By order", "--criterion", "It is there");
  shop.write("tasks.md", "# Search\n\n- [ ] T1 Index the shop\n- [ ] T2 Rank the hits\n");
  expect((await shop.arc(0, "status")).stdout).toContain("You have edited tasks.md");
  await shop.arc(0, "run", "--worktree", "--no-review");
  expect([shop.calls().length, await shop.states()]).toEqual([3, { T1: "passed", T2: "passed", "ADD-001": "passed" }]);
});

test("with the feature's branch checked out, it says what to do", async () => {
  const shop = new Sandbox({ config: { worktree: true } });
  shop.git("switch", "--quiet", "--create", BRANCH);
  expect((await shop.arc(2, "run")).stderr).toContain("git switch main");
  await shop.arc(0, "run", "--no-worktree");
});

test("a worktree that lacks what the gates need stops the run before an agent is paid, until `copy` names it", async () => {
  const shop = new Sandbox({ files: { ".gitignore": ".env\n" }, config: { gates: { test: "cat .env" } } });
  shop.write(".env", "A=1\n");
  expect((await shop.arc(2, "run", "--worktree", "--baseline", "fix")).stderr).toContain("lacks .env");
  expect([shop.calls().length, worktrees(shop)]).toEqual([0, 0]);
  shop.write(".arc/config.yaml", `${shop.read(".arc/config.yaml")}copy: [.env]\n`);
  await shop.arc(0, "run", "--worktree");
});

test("`setup` runs once, before the commit hooks that need it", async () => {
  const setup = 'mkdir -p node_modules; echo >> "$HOME/setups"';
  const shop = new Sandbox({ config: { setup, verify: { cleanCheckout: false } } });
  shop.write(".git/hooks/pre-commit", "#!/bin/sh\ntest -d node_modules\n", 0o755);
  await shop.arc(0, "run", "--worktree");
  expect([shop.read("../setups"), shop.has("node_modules")]).toEqual(["\n", false]);
});

test("answer and approve reach the branch while the checkout is on another", async () => {
  const shop = new Sandbox({
    script: { implement: [asks({ nth: 1 })] },
    config: { paths: { askFirst: ["src/S-2.txt"] } },
  });
  const before = checkoutOf(shop);
  expect((await shop.arc(3, "run", "--worktree", "--branch", "mine/cart")).stdout).toContain(
    "then `arc run --detach` goes on",
  );
  await shop.arc(0, "answer", "S-1", "Down");
  await shop.arc(0, "approve", "S-2");
  await shop.arc(0, "run", "--worktree");
  expect([landedOn(shop, "mine/cart"), checkoutOf(shop)]).toEqual([["S-2", "S-1"], before]);
  expect(shop.git("show", "mine/cart:.arc/DECISIONS.md")).toContain("Down");
});

test("a stash that the user pops meanwhile stays popped", async () => {
  const shop = new Sandbox({ script: { implement: [pauses({ nth: 1 })] } });
  shop.write("src/start.txt", "mine\n");
  shop.git("stash");
  const run = shop.start(["run", "--worktree"]);
  await paused(shop);
  shop.git("stash", "pop");
  go(shop);
  expect([(await run.done).code, shop.git("stash", "list"), shop.read("src/start.txt")]).toEqual([0, "", "mine\n"]);
});

test.each([[["--worktree"]], [[]]])(
  "with %j, a story that takes a passed one's lines does not pass with them",
  async (args) => {
    const shop = new Sandbox();
    await shop.arc(0, "run", "--worktree", "--story", "S-1");
    editBacklog(shop, (all) => Object.assign(all[0], story("N-1")));
    if (args.length > 0) {
      expect((await shop.arc(2, "run", ...args)).stderr).toContain("give it another branchName");
      editBacklog(shop, (all) => all.push(story("S-1")));
    }
    await shop.arc(0, "run", ...args);
    expect(landedOn(shop).sort()).toEqual(["N-1", "S-1", "S-2"]);
  },
);

test("a run tells of the edits that will have no effect on it", async () => {
  const shop = new Sandbox();
  await shop.arc(0, "run", "--worktree", "--story", "S-1");
  editBacklog(shop, (all) => Object.assign(all[0], { acceptanceCriteria: ["Something else"] }));
  shop.write("COPILOT.md", "# Manual\n\nName things well.\n");
  shop.commit("Second thoughts");
  const { stderr } = await shop.arc(0, "run", "--worktree");
  expect(stderr).toContain("S-1 had passed before your edit reached it");
  expect(stderr).toContain("Your commits change COPILOT.md");
});

test("a config that is put away after it was taken along still serves every command", async () => {
  const config = { worktree: true, copy: [".env"], gates: { test: "cat .env" } };
  const shop = new Sandbox({ files: { ".gitignore": ".env\n" }, config });
  shop.write(".env", "A=1\n");
  untrack(shop, ".arc");
  expect((await shop.arc(0, "run", "--dry-run")).stdout).toContain("(the backlog's branchName)");
  await shop.arc(0, "run", "--story", "S-1");
  shop.git("stash", "--include-untracked");
  expect((await shop.arc(0, "doctor")).stdout).toMatch(/scripted is a command.*`arc run --detach`/s);
  expect((await shop.json("run", "--dry-run")).gates).toEqual(config.gates);
  await shop.arc(0, "run");
  expect([landedOn(shop), shop.git("branch", "--show-current")]).toEqual([["S-1", "S-2"], "main"]);
});

test("verify and accept do not take the checkout's files for the feature's", async () => {
  const shop = new Sandbox();
  await shop.arc(0, "run", "--worktree", "--story", "S-1");
  shop.write("src/mine.txt", "Other work\n");
  const before = checkoutOf(shop);
  expect((await shop.arc(2, "accept", "S-2")).stderr).toContain(`git switch ${BRANCH}`);
  expect((await shop.arc(2, "verify")).stderr).toContain(`git switch --detach ${BRANCH}`);
  expect(checkoutOf(shop)).toEqual(before);
  shop.git("switch", "--quiet", "--detach", BRANCH);
  expect((await shop.arc(0, "verify")).stdout).toContain("1 passed story");
});

test("status knows a squashed merge, with the branch and without it", async () => {
  const shop = new Sandbox();
  await shop.arc(0, "run", "--worktree");
  shop.git("merge", "--squash", BRANCH);
  shop.commit("The cart");
  const { stdout } = await shop.arc(0, "status");
  expect([stdout.includes("this feature is merged"), stdout.includes("arc sync")]).toEqual([true, false]);
  shop.git("branch", "-D", BRANCH);
  expect((await shop.arc(0, "status")).stdout).toContain("this feature is merged");
});

test("status says how to bring a deleted branch back", async () => {
  const shop = new Sandbox();
  await shop.arc(0, "run", "--worktree");
  shop.git("branch", "-D", BRANCH);
  const { stdout } = await shop.arc(0, "status");
  expect(stdout).not.toContain("Review");
  shop.git(...(/git (branch .*)/.exec(stdout)?.[1].split(" ") ?? []));
  expect(await shop.states()).toEqual({ "S-1": "passed", "S-2": "passed" });
});
