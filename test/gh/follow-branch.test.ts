import { expect, test } from "vitest";
import { until } from "../run/beside/support.ts";
import { comment, job, thread } from "./mock-api.ts";
import { BRANCH, objects, once, quick, withPullRequest } from "./on-github.ts";

test("a colleague's push that breaks a gate is taken in, and mended as the check that it fails", async () => {
  const { shop, api, origin, pushAsColleague } = await withPullRequest({
    script: { implement: [{ when: { nth: 2 }, write: { "src/theirs.txt": "mended\n" } }] },
  });
  const theirs = pushAsColleague(BRANCH, "src/theirs.txt", "BUG\n");
  api.checksOf = (commit) => (commit === theirs ? [job("test", "FAILURE", "BUG")] : []);
  await shop.arc(0, ...once);
  expect([origin("merge-base", theirs, BRANCH), origin("show", `${BRANCH}:src/theirs.txt`)]).toEqual([
    theirs,
    "mended",
  ]);
});

test.each([
  ["during a round", (push: string) => ({ implement: [{ when: { nth: 2 }, after: push }] }), []],
  ["that rewrites the branch", () => ({}), ["--amend"]],
])("a colleague's push %s is kept", async (_, scriptFor, flags) => {
  const { shop, pull, origin, clone, pushAsColleague } = await withPullRequest();
  if (flags.length > 0) pushAsColleague(BRANCH, "src/theirs.txt", "theirs\n", ...flags);
  shop.script(
    scriptFor(
      `cd '${clone("theirs")}' && echo theirs > src/theirs.txt && git add -A && git commit -qm Theirs && git push -q`,
    ),
  );
  pull.reviewThreads.push(thread(comment("lead", "Rename it")));
  await shop.arc(0, ...once);
  expect([origin("ls-tree", "--name-only", `${BRANCH}:src`).split("\n"), pull.reviewThreads[0].isResolved]).toEqual([
    ["FIX-001.txt", "S-1.txt", "start.txt", "theirs.txt"],
    true,
  ]);
  expect(origin("log", "--format=%s", BRANCH).match(/Theirs|\[S-1]/g)).toHaveLength(flags.length > 0 ? 1 : 2);
});

test("a conflict with the base is merged, resolved and pushed", async () => {
  const implement = [{ when: { nth: 2 }, idle: true, write: { "src/S-1.txt": "S-1\ntheirs\n" } }];
  const { shop, pull, origin, pushAsColleague } = await withPullRequest({ script: { implement } });
  const theirs = pushAsColleague("main", "src/S-1.txt", "theirs\n");
  pull.mergeable = "CONFLICTING";
  for (const _ of [1, 2]) await shop.arc(0, ...once);
  expect([origin("merge-base", theirs, BRANCH), shop.calls().length]).toEqual([theirs, 2]);
});

test.each([
  ["names its story", (body: string) => body, "FIX-002"],
  ["names no story", (body: string) => body.replace(" FIX-001 -->", " -->"), "FIX-001"],
])("another clone's fix is not taken for that of an objection whose mark %s", async (_, edit, id) => {
  const { shop, pull, clone } = await withPullRequest({
    script: { implement: [{ ...objects(""), when: { nth: 2 } }] },
  });
  const disputed = thread(comment("lead", "Drop the check"));
  pull.reviewThreads.push(disputed);
  await shop.arc(3, ...once);
  disputed.comments[1].body = edit(disputed.comments[1].body);
  pull.reviewThreads.push(thread(comment("lead", "Rename it")));
  await shop.start(once, clone("fresh")).done;
  await shop.arc(3, ...once);
  expect([disputed.isResolved, disputed.comments.length, shop.calls().length]).toEqual([false, 2, 3]);
  expect(shop.landed()).toEqual(["S-1", id]);
});

test("an edit in the checkout holds a round back, and does not end the watch", async () => {
  const { shop, pull } = await withPullRequest({ config: quick });
  shop.write("src/start.txt", "mine\n");
  const asked = thread(comment("lead", "Rename it"));
  pull.reviewThreads.push(asked);
  await shop.arc(2, ...once);
  const { seen, done } = shop.start(["follow"]);
  await until(() => seen.stderr.includes("uncommitted changes"));
  shop.git("commit", "--all", "--message", "Mine");
  await until(() => asked.comments.length === 2);
  pull.state = "MERGED";
  expect([(await done).code, shop.calls().length, shop.read("src/start.txt")]).toEqual([0, 2, "mine\n"]);
});

test("commits that a colleague has taken off the branch are not pushed again", async () => {
  const { shop, pull, origin } = await withPullRequest();
  const before = origin("rev-parse", BRANCH);
  pull.reviewThreads.push(thread(comment("lead", "Rename it")));
  await shop.arc(0, ...once);
  origin("update-ref", `refs/heads/${BRANCH}`, before);
  await shop.arc(0, ...once);
  expect([origin("rev-parse", BRANCH), shop.git("rev-parse", BRANCH)]).toEqual([before, before]);
  expect(shop.setAside()).toContain("src/FIX-001.txt");
});

test.each(["there", "here"])("a branch that was rewritten %s is not merged with its old commits", async (where) => {
  const { shop, origin, pushAsColleague } = await withPullRequest();
  const old = origin("rev-parse", BRANCH);
  if (where === "there") pushAsColleague(BRANCH, "src/theirs.txt", "theirs\n", "--amend");
  shop.write("src/mine.txt", "mine\n");
  shop.git("add", "--all");
  shop.git("commit", "--message", "Mine", ...(where === "here" ? ["--amend"] : []));
  const [, advice] = /`git (.+)`/.exec((await shop.arc(2, ...once)).stderr);
  shop.git(...advice.split(" "));
  await shop.arc(0, ...once);
  expect([origin("rev-list", BRANCH).includes(old), shop.has("src/mine.txt")]).toEqual([false, true]);
});

test("an outage of git costs neither a fetch nor a push", async () => {
  const { shop, pull, pushAsColleague } = await withPullRequest();
  pushAsColleague(BRANCH, "src/theirs.txt", "theirs\n");
  const fault = "echo 'The requested URL returned error: 502' >&2; exit 1";
  for (const side of ["upload", "receive"]) {
    const mark = shop.path(`../${side}`);
    const command = `test -e '${mark}' || { touch '${mark}'; ${fault}; }; git ${side}-pack`;
    shop.git("config", `remote.origin.${side}pack`, command);
  }
  pull.reviewThreads.push(thread(comment("lead", "Rename it")));
  const { stderr } = await shop.arc(0, ...once);
  expect([stderr.match(/tries again/g).length, pull.reviewThreads[0].isResolved]).toEqual([2, true]);
});
