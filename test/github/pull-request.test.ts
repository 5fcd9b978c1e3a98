import fs from "node:fs";
import { expect, test } from "vitest";
import { Sandbox, type Setup, stories } from "../support/sandbox.ts";

const URL = "https://example.com/shop/pull/7";

// Keeps one pull request in $HOME/pr.json, and refuses what the real program refuses.
const GH = `#!/usr/bin/env node
const fs = require("node:fs");
const args = process.argv.slice(2);
const file = process.env.HOME + "/pr.json";
const option = (name) => args[args.indexOf(name) + 1];
const pr = fs.existsSync(file) ? JSON.parse(fs.readFileSync(file, "utf8")) : undefined;
const save = (fields) => fs.writeFileSync(file, JSON.stringify({ ...pr, ...fields }));
const fail = (message) => { console.error(message); process.exit(1); };
const body = () => fs.readFileSync(0, "utf8");
({
  "repo view": () => console.log("{}"),
  "pr view": () => (pr ? console.log(JSON.stringify(pr)) : fail("no pull requests found")),
  "pr edit": () => save({ body: body() }),
  "pr ready": () => save({ isDraft: args.includes("--undo") }),
  "pr create": () => {
    if (pr?.state === "OPEN") fail("a pull request already exists");
    const fields = { head: option("--head"), base: option("--base"), title: option("--title") };
    save({ ...fields, url: "${URL}", state: "OPEN", isDraft: args.includes("--draft"), body: body() });
    console.log("${URL}");
  },
})[args.slice(0, 2).join(" ")]();
`;

function withRemote(setup: Setup = {}) {
  const box = new Sandbox({ stories: stories(1), ...setup });
  box.write("../bin/gh", GH, 0o755);
  box.git("init", "--quiet", "--bare", "../remote.git");
  box.git("remote", "add", "origin", box.path("../remote.git"));
  box.git("push", "--quiet", "origin", "main");
  const remoteRefs = () => box.git("-C", "../remote.git", "for-each-ref", "--format=%(refname)").split("\n");
  return { box, remoteRefs, pr: () => JSON.parse(box.read("../pr.json")) };
}

test("a run that is not clean opens a draft, and a clean one updates it and marks it ready", async () => {
  const script = { implement: [{ when: { nth: 2 }, write: { "src/S-2.txt": "BUG\n" } }] };
  const { box, pr, remoteRefs } = withRemote({ stories: stories(2), script, config: { attempts: 1 } });
  box.git("tag", "--annotate", "--message", "Private", "v0");
  box.git("config", "push.followTags", "true");
  box.git("config", "remote.origin.mirror", "true");
  box.git("config", "remote.origin.push", "+refs/*:refs/*");

  expect((await box.arc(1, "run", "--pr")).stdout).toContain(URL);
  expect(pr()).toMatchObject({ head: "feature/cart", base: "main", title: "A cart for the shop", isDraft: true });
  expect(pr().body).toContain("Failed: S-2");
  expect(box.setAside()).toContain("BUG");
  expect(remoteRefs()).toEqual(["refs/heads/feature/cart", "refs/heads/main"]);

  box.write("../pr.json", JSON.stringify({ ...pr(), body: `Above\n${pr().body}\nBelow` }));
  const { stdout } = await box.arc(0, "run", "--pr", "--json");
  expect(() =>
    stdout
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line)),
  ).not.toThrow();
  expect(pr()).toMatchObject({
    isDraft: false,
    body: expect.stringMatching(/^Above\n.*2 of 2 stories passed.*\nBelow$/s),
  });
  expect(pr().body).not.toContain("Failed");
  expect(box.git("rev-parse", "origin/feature/cart")).toBe(box.git("rev-parse", "HEAD"));
});

test("nothing is pushed without --pr or in a dry run, and a branch that has diverged is not forced", async () => {
  const { box, remoteRefs } = withRemote();
  await box.arc(0, "run", "--pr", "--dry-run");
  await box.arc(0, "run");
  expect(remoteRefs()).toEqual(["refs/heads/main"]);

  const theirs = box.git("commit-tree", "-p", "main", "-m", "A colleague's", "main^{tree}");
  box.git("push", "--quiet", "origin", `${theirs}:refs/heads/feature/cart`);
  expect((await box.arc(2, "run", "--pr")).stderr).toContain("git pull --rebase origin feature/cart");
  expect(box.git("-C", "../remote.git", "rev-parse", "feature/cart")).toBe(theirs);
});

test("a run that leaves work undone is a draft though it exits with 0, and a merged pull request is not reused", async () => {
  const { box, pr } = withRemote({ stories: stories(2) });
  box.write("../pr.json", JSON.stringify({ url: "old", state: "MERGED", isDraft: false, body: "Old" }));
  await box.arc(0, "run", "--pr", "--story", "S-1", "--base", "origin/main");
  expect(pr()).toMatchObject({ url: URL, base: "main", isDraft: true });
});

test.each([
  ["gh is missing", (box: Sandbox) => fs.rmSync(box.path("../bin/gh")), [], "not on PATH"],
  ["gh is not logged in", (box: Sandbox) => box.write("../bin/gh", "#!/bin/sh\nexit 4\n"), [], "logged in"],
  ["there is no remote", (box: Sandbox) => box.git("remote", "remove", "origin"), [], "git remote add"],
  ["the branch is the default one", () => {}, ["--branch", "main"], "needs a feature branch"],
])("nothing is spent when %s", async (_title, spoil, flags, message) => {
  const { box } = withRemote();
  spoil(box);
  expect((await box.arc(2, "run", "--pr", ...flags)).stderr).toContain(message);
  expect(box.calls()).toEqual([]);
});

test("a run that its budget stopped still opens a draft, which says why", async () => {
  const { box, pr } = withRemote({ stories: stories(4) });
  await box.arc(4, "run", "--pr", "--max-tokens", "1200");
  expect(pr()).toMatchObject({ isDraft: true, body: expect.stringContaining("The last run ended early") });
});

test.each([
  [["--export", "cart"], {}, "cart"],
  [[], { exportBranch: "{{branch}}-export" }, "feature/cart-export"],
])("with %j and %j, only the export is published", async (flags, config, head) => {
  const { box, pr, remoteRefs } = withRemote({ config });
  expect((await box.arc(2, "run", "--pr", "--export", "main")).stderr).toContain("the default branch");
  expect((await box.arc(2, "run", "--export", "cart")).stderr).toContain("Add --pr");
  expect(box.calls()).toEqual([]);
  await box.arc(0, "run", "--pr", ...flags);
  expect([pr().head, remoteRefs()]).toEqual([head, [`refs/heads/${head}`, "refs/heads/main"]]);
  expect(box.git("diff", "--name-only", "main", `origin/${head}`)).toBe("src/S-1.txt");
  expect(pr().body).toContain(box.git("rev-parse", head).slice(0, 7));
});

test("a feature that was published as an export stays one, until --no-export", async () => {
  const { box, remoteRefs } = withRemote({ stories: stories(2) });
  await box.arc(0, "run", "--worktree", "--story", "S-1", "--pr", "--export", "cart");
  await box.arc(0, "run", "--worktree", "--pr");
  expect(remoteRefs()).toEqual(["refs/heads/cart", "refs/heads/main"]);
  expect(box.git("diff", "--name-only", "main", "origin/cart")).toBe("src/S-1.txt\nsrc/S-2.txt");
  expect((await box.arc(0, "export")).stdout).toContain("up to date");
  await box.arc(0, "run", "--worktree", "--pr", "--no-export");
  expect(remoteRefs()).toContain("refs/heads/feature/cart");
});
