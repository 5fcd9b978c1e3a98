import fs from "node:fs";
import { expect, test } from "vitest";
import { stories, story } from "../support/sandbox.ts";
import { BRANCH, onGitHub, withPullRequest } from "./on-github.ts";

test("a run that is not clean opens a draft, and a clean one updates it and marks it ready", async () => {
  const script = { implement: [{ when: { nth: 2 }, write: { "src/S-2.txt": "BUG\n" } }] };
  const { shop, api, origin } = await onGitHub({ stories: stories(2), script, config: { attempts: 1 } });
  shop.git("tag", "--annotate", "--message", "Private", "v0");
  for (const [key, value] of [
    ["push.followTags", "true"],
    ["remote.origin.mirror", "true"],
    ["remote.origin.push", "+refs/*:refs/*"],
  ])
    shop.git("config", key, value);

  expect((await shop.arc(1, "run", "--pr")).stdout).toContain(`Pull request: ${api.pulls[0].url}`);
  const [pull] = api.pulls;
  expect(pull).toMatchObject({
    headRefName: BRANCH,
    baseRefName: "main",
    title: "A cart for the shop",
    isDraft: true,
    body: expect.stringContaining("Failed: S-2"),
  });
  expect(origin("for-each-ref", "--format=%(refname)")).toBe(`refs/heads/${BRANCH}\nrefs/heads/main`);

  pull.body = `Above\n${pull.body}\nBelow`;
  const { stdout, stderr } = await shop.arc(0, "run", "--pr", "--json");
  expect(JSON.parse(stdout.trim().split("\n").at(-1))).toMatchObject({ event: "pull_request_published", draft: false });
  expect(pull).toMatchObject({
    isDraft: false,
    body: expect.stringMatching(/^Above\n.*2 of 2 stories passed.*\nBelow$/s),
  });
  for (const said of [stderr, (await shop.arc(0, "status")).stdout])
    expect(said).toMatch(/Next: `arc follow` sees .* through to its merge.\n$/);
});

test("nothing is pushed without --pr or in a dry run, and a branch that has diverged is not forced", async () => {
  const { shop, origin } = await onGitHub();
  await shop.arc(0, "run", "--pr", "--dry-run");
  await shop.arc(0, "run");
  expect(origin("branch", "--list", BRANCH)).toBe("");
  const theirs = shop.git("commit-tree", "-p", "main", "-m", "A colleague's", "main^{tree}");
  shop.git("push", "--quiet", "origin", `${theirs}:refs/heads/${BRANCH}`);
  expect((await shop.arc(2, "run", "--pr")).stderr).toContain(`git pull --rebase origin ${BRANCH}`);
  expect(origin("rev-parse", BRANCH)).toBe(theirs);
});

test("a pull request with the branch's name as its number, or from another fork's branch of that name, is left alone", async () => {
  const { shop, api } = await onGitHub({ backlog: { branchName: "1" } });
  const others = [{ headRefName: "other" }, { headRefName: "1", from: "stranger/shop" }].map((each) =>
    api.addPull({ ...each, isDraft: true }),
  );
  await shop.arc(0, "run", "--pr");
  expect([others.map(({ body, isDraft }) => [body, isDraft]), api.pulls.length]).toEqual([
    [
      ["", true],
      ["", true],
    ],
    3,
  ]);
});

test("a merged pull request is not opened again, until there is new work", async () => {
  const { shop, api, pull, origin } = await withPullRequest();
  pull.state = "MERGED";
  origin("branch", "--delete", "--force", BRANCH);
  expect((await shop.arc(0, "run", "--pr")).stdout).toMatch(/Next: \S+ is merged\./);
  expect([api.pulls.length, origin("branch", "--list", BRANCH)]).toEqual([1, ""]);
  await shop.arc(0, "add", "More", "--criterion", "It is there");
  await shop.arc(0, "run", "--pr");
  expect(api.pulls.length).toBe(2);
});

test.each([
  ["gh is missing", ({ shop }) => fs.rmSync(shop.path("../bin/gh")), [], "not on PATH"],
  ["gh is not logged in", ({ shop }) => delete shop.env.GH_TOKEN && delete shop.env.GH_HOST, [], "not logged in"],
  ["the token is refused", ({ api }) => api.faults.push({ match: /./, status: 401 }), [], "not logged in"],
  ["there is no remote", ({ shop }) => shop.git("remote", "remove", "origin"), [], "git remote add"],
  [
    "the remote is a folder",
    ({ shop }) => shop.git("remote", "set-url", "origin", shop.home),
    [],
    "not that of a repository on GitHub",
  ],
  [
    "the login cannot see the repository",
    ({ api }) => delete api.repositories["acme/shop"],
    [],
    "cannot see acme/shop",
  ],
  [
    "the login may only read",
    ({ api }) => Object.assign(api.repositories["acme/shop"], { viewerPermission: "READ" }),
    [],
    "gh repo fork",
  ],
  [
    "the base is only local",
    ({ shop }) => shop.git("branch", "release"),
    ["--base", "release"],
    "git push origin release",
  ],
  ["the branch is the default one", () => {}, ["--branch", "main"], "needs a feature branch"],
])("nothing is spent when %s", async (_, spoil, flags, words) => {
  const world = await onGitHub();
  spoil(world);
  expect((await world.shop.arc(2, "run", "--pr", ...flags)).stderr).toContain(words);
  expect(world.shop.calls()).toEqual([]);
});

test.each([
  [true, "maker/shop"],
  [false, "acme/shop"],
])("with a remote named upstream, and origin a fork (%s), the pull request is in %s", async (isFork, where) => {
  const { shop, api, host } = await onGitHub();
  host("maker/shop", "upstream", { viewerPermission: "READ" });
  api.repositories["acme/shop"].isFork = isFork;
  for (const _ of [1, 2]) await shop.arc(0, "run", "--pr");
  expect(api.pulls).toMatchObject([{ in: where, from: "acme/shop" }]);
});

test("an outage, a rate limit and an answer that is lost cost neither the pull request nor a second one", async () => {
  const { shop, api } = await onGitHub();
  api.faults.push(
    { match: /isArchived/, status: 502 },
    {
      match: /pullRequests/,
      status: 403,
      message: "You have exceeded a secondary rate limit",
      headers: { "retry-after": "1" },
    },
    { match: /createPullRequest/, status: 502, isDone: true },
  );
  await shop.arc(0, "run", "--pr");
  expect([api.faults, api.pulls.length]).toEqual([[], 1]);
});

test("a rate limit that outlasts timeouts.limitWait is not waited for", async () => {
  const { shop, api } = await onGitHub();
  const headers = { "x-ratelimit-remaining": "0", "x-ratelimit-reset": String(Math.ceil(Date.now() / 1000) + 86_400) };
  api.faults.push({ match: /./, status: 403, message: "API rate limit exceeded", headers });
  expect((await shop.arc(4, "run", "--pr")).stderr).toContain("timeouts.limitWait");
});

test("the report gives way to a long text of people's, and an address in it stays whole", async () => {
  const many = Array.from({ length: 300 }, (_, index) => story(`P-${index}`, { passes: true }));
  const { shop, pull } = await withPullRequest({
    stories: [...stories(1), ...many],
    backlog: { description: "See https://example.com/a_b#1." },
  });
  expect(pull.body).toContain("See `https://example.com/a_b#1`.");
  pull.body = `${"x".repeat(60_000)}\n${pull.body}`;
  await shop.arc(0, "run", "--pr");
  expect(pull.body).toMatch(/^x{60000}\n.*301 of 301 stories passed.*did not fit/s);
});

test("a run that its budget stopped still opens a pull request, also where there are no drafts", async () => {
  const { shop, api } = await onGitHub({ stories: stories(4) });
  api.hasDrafts = false;
  expect((await shop.arc(4, "run", "--pr", "--max-tokens", "1200")).stderr).toContain("has no drafts");
  expect(api.pulls).toMatchObject([{ body: expect.stringContaining("The last run ended early") }]);
});

test.each([
  [["--export", "cart"], {}, "cart"],
  [["--worktree"], { exportBranch: "{{branch}}-export" }, "feature/cart-export"],
])("with %j and %j, only the export is published", async (flags, config, head) => {
  const { shop, api, origin } = await onGitHub({ config });
  expect((await shop.arc(2, "run", "--pr", "--export", "main")).stderr).toContain("the default branch");
  expect((await shop.arc(2, "run", "--export", "cart")).stderr).toContain("Add --pr");
  expect(shop.calls()).toEqual([]);
  await shop.arc(0, "run", "--pr", ...flags);
  expect([
    api.pulls[0].headRefName,
    origin("branch", "--list", BRANCH),
    origin("diff", "--name-only", "main", head),
  ]).toEqual([head, "", "src/S-1.txt"]);
  expect(api.pulls[0].body).toContain(shop.git("rev-parse", head).slice(0, 7));
});

test("a feature that was published as an export stays one, until --no-export", async () => {
  const { shop, origin } = await withPullRequest(
    { stories: stories(2) },
    "--worktree",
    "--story",
    "S-1",
    "--export",
    "cart",
  );
  await shop.arc(0, "run", "--worktree", "--pr");
  expect([origin("branch", "--list", BRANCH), origin("diff", "--name-only", "main", "cart")]).toEqual([
    "",
    "src/S-1.txt\nsrc/S-2.txt",
  ]);
  expect((await shop.arc(0, "export")).stdout).toContain("up to date");
  await shop.arc(0, "run", "--worktree", "--pr", "--no-export");
  expect(origin("branch", "--list", BRANCH)).toBe(BRANCH);
});

test("GH_REPO names the repository of a remote whose address does not", async () => {
  const { shop, api } = await onGitHub();
  shop.git("remote", "set-url", "origin", api.repositories["acme/shop"].bare);
  shop.env.GH_REPO = "acme/shop";
  await shop.arc(0, "run", "--pr");
  expect(api.pulls).toMatchObject([{ headRefName: BRANCH }]);
});
