import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { readChanges } from "../../src/git/changes.ts";
import { Git, GitError } from "../../src/git/git.ts";
import { currentBranch } from "../../src/git/repository.ts";
import { InProcess } from "../support/in-process.ts";
import { Sandbox, stories } from "../support/sandbox.ts";

const TEST = "test/sum.test.mjs";
const tests = (...names: string[]) => names.map((name) => `test("${name}", () => assert.ok(${name}()));\n`).join("");

/** Puts a git on PATH that fails, after `condition`, for one command. */
function breakGit(
  shop: Sandbox,
  command: string,
  failure = "echo 'fatal: cannot read' >&2; exit 128",
  condition = "true",
) {
  const real = fs.realpathSync(shop.path("../bin/git"));
  fs.rmSync(shop.path("../bin/git"));
  const script = `case " $* " in *" ${command} "*) if ${condition}; then ${failure}; fi;; esac\nexec "${real}" "$@"`;
  shop.write("../bin/git", `#!/bin/sh\n${script}\n`, 0o755);
}

function loseObject(shop: Sandbox, name: string) {
  const id = shop.git("rev-parse", name);
  fs.rmSync(shop.path(`.git/objects/${id.slice(0, 2)}/${id.slice(2)}`));
}

describe("what is absent is undefined:", () => {
  test("a file that is not there, or is outside the repository", async () => {
    const git = new Git(new InProcess().root);
    const absent = ["none.txt", "src/none/a.txt", "src/start.txt/a", "src/*.txt", ":/gate.sh", "src", "src/", "", "."];
    const outside = ["..", "../script.json", "src/../../script.json", `${git.root}/gate.sh`, "a\0b"];
    for (const file of [...absent, ...outside]) expect(await git.readFile("HEAD", file), file).toBeUndefined();
    expect(String(await git.readFile("HEAD", "./src/../src/start.txt"))).toBe("start\n");
  });

  test("the side of a change that lacks a file", async () => {
    const shop = new InProcess();
    shop.git("mv", "src", "lib");
    shop.commit("Move");
    const changes = await readChanges(new Git(shop.root), "HEAD^", "HEAD");
    const reads = [
      changes.before("lib/start.txt"),
      changes.after("src/start.txt"),
      changes.after("../script.json"),
      changes.before("src/start.txt"),
    ];
    expect(await Promise.all(reads)).toEqual([undefined, undefined, undefined, "start\n"]);
    expect([await changes.remains("src"), await changes.remains("lib")]).toEqual([false, true]);
  });

  test("an unborn HEAD, and a name that stands for nothing", async () => {
    const shop = new InProcess();
    shop.git("checkout", "--quiet", "--orphan", "new");
    const git = new Git(shop.root);
    for (const name of ["HEAD", "nowhere", "--all"]) expect(await git.resolve(name), name).toBeUndefined();
    expect([await git.fullName("nowhere"), await currentBranch(git)]).toEqual([undefined, "new"]);
  });
});

describe("a read that fails", () => {
  test.each([
    ["cat-file fails", (shop) => breakGit(shop, "cat-file")],
    ["cat-file exits with 1", (shop) => breakGit(shop, "cat-file", "exit 1")],
    ["cat-file is killed", (shop) => breakGit(shop, "cat-file", "kill -9 $$")],
    ["ls-tree fails", (shop) => breakGit(shop, "ls-tree")],
    ["the file's object is missing", (shop) => loseObject(shop, "HEAD:src/start.txt")],
    ["its folder's object is missing", (shop) => loseObject(shop, "HEAD:src")],
    ["git is gone", (shop) => fs.rmSync(shop.path("../bin/git"))],
  ])("throws when %s", async (_, damage) => {
    const shop = new InProcess();
    const git = new Git(shop.root);
    const { before, after } = await readChanges(git, "HEAD", "HEAD");
    damage(shop);
    for (const read of [before, after, (file: string) => git.readFile("HEAD", file)])
      await expect(read("src/start.txt")).rejects.toThrow(GitError);
  });

  test.each([
    ["without an answer", "exit 0"],
    ["within a file", 'read id; printf "$id blob 6\\nsta"; exit 0'],
  ])("throws when a batch ends %s, whatever git's exit code", async (_, failure) => {
    const shop = new InProcess();
    const { before } = await readChanges(new Git(shop.root), "HEAD", "HEAD");
    breakGit(shop, "cat-file", failure);
    await expect(before("src/start.txt")).rejects.toThrow("git cat-file failed");
  });

  test.each([
    ["rev-parse", (git: Git) => git.resolve("HEAD")],
    ["symbolic-ref", currentBranch],
    ["merge-base", (git: Git) => git.isAncestor("HEAD", "HEAD")],
    ["ls-tree", async (git: Git) => (await readChanges(git, "HEAD", "HEAD")).remains("src")],
  ])("in %s is not taken for a no", async (command, ask) => {
    const shop = new InProcess();
    breakGit(shop, command);
    await expect(ask(new Git(shop.root))).rejects.toThrow(`git ${command} failed`);
  });

  test.each(["cat-file", "ls-tree"])("in %s lets no removed test through", async (command) => {
    const shop = new InProcess({
      stories: stories(1),
      config: { attempts: 1, verify: { judge: false } },
      files: { [TEST]: tests("adds", "subtracts") },
      script: { implement: [{ write: { [TEST]: tests("adds") } }] },
    });
    breakGit(shop, command, undefined, "test -f src/S-1.txt");
    expect((await shop.run(2, { review: false })).error).toContain(`git ${command} failed`);
    expect([shop.landed(), shop.read(TEST)]).toEqual([[], tests("adds", "subtracts")]);
  });
});

test.each([
  ["belongs to another user", { GIT_TEST_ASSUME_DIFFERENT_OWNER: "1" }, "", "safe.directory"],
  ["has a broken config", {}, "[core", "bad config line"],
  ["is of a newer format", {}, "[core]\nrepositoryformatversion = 99\n", "99"],
])("a repository that %s is reported in git's words, not as no repository", async (_, env, config, words) => {
  const shop = new Sandbox();
  Object.assign(shop.env, env);
  fs.appendFileSync(shop.path(".git/config"), config);
  const { stderr } = await shop.arc(2, "status");
  expect(stderr).toContain(words);
  expect(stderr).not.toMatch(/not in a git repository|git init/);
});

test.each([[["add", "--all"]], [["update-index", "-q", "--force-write-index"]]])(
  "%j waits for another git's lock on the index",
  async (args) => {
    const shop = new InProcess();
    shop.write(".git/index.lock", "");
    setTimeout(() => fs.rmSync(shop.path(".git/index.lock")), 500);
    expect(await new Git(shop.root).attempt(...args)).toBeUndefined();
  },
);
