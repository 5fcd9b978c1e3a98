import { expect, test } from "vitest";
import { comment, job, thread } from "./mock-api.ts";
import { BRANCH, objects, once, withPullRequest } from "./on-github.ts";

test("an objection is posted as plain text, waits on any machine, and gives way to the reviewer's reply", async () => {
  const { shop, pull, clone } = await withPullRequest({ script: { implement: [objects("FIX-001")] } });
  const asked = thread(comment("lead", "Drop the check"));
  pull.reviewThreads.push(asked, thread(comment("lead", "Rename it")));
  await shop.arc(3, ...once);
  expect([
    (await shop.start(once, clone("fresh")).done).code,
    asked.isResolved,
    asked.comments.length,
    shop.calls().length,
  ]).toEqual([3, false, 2, 3]);
  expect(asked.comments[1].body).toContain("No, @&#8203;all: this fixes #&#8203;7");
  asked.comments.push(comment("lead", "I insist"));
  await shop.arc(0, ...once);
  expect(await shop.states()).toEqual({
    "S-1": "passed",
    "FIX-001": "skipped",
    "FIX-002": "passed",
    "FIX-003": "passed",
  });
});

test("the user's answer to an objection has the story built, and the thread resolved", async () => {
  const { shop, pull } = await withPullRequest({ script: { implement: [{ ...objects(""), when: { nth: 2 } }] } });
  pull.reviewThreads.push(thread(comment("lead", "Drop the check")));
  await shop.arc(3, ...once);
  await shop.arc(0, "answer", "FIX-001", "Do it");
  await shop.arc(0, ...once);
  expect([pull.reviewThreads[0].isResolved, shop.landed()]).toEqual([true, ["S-1", "FIX-001"]]);
});

test("what GitHub refuses in one thread does not keep ARC from answering", async () => {
  const { shop, api, pull } = await withPullRequest();
  const [locked, other] = [thread(comment("lead", "Rename it")), thread(comment("lead", "Add a total"))];
  pull.reviewThreads.push(locked, other);
  api.faults.push({ match: /resolveReviewThread/, status: 403 }, { match: /ThreadReply/, status: 403 });
  expect((await shop.arc(0, ...once)).stderr).toMatch(/could not resolve.*could not answer/s);
  expect([locked.comments.length, other.comments.length]).toEqual([1, 2]);
  await shop.arc(0, ...once);
  expect([locked.isResolved, locked.comments.length, shop.calls().length]).toEqual([true, 2, 3]);
});

test("an objection in a thread that ARC had resolved opens it again", async () => {
  const { shop, pull } = await withPullRequest({ script: { implement: [objects("FIX-002")] } });
  const asked = thread(comment("lead", "Rename it"));
  pull.reviewThreads.push(asked);
  await shop.arc(0, ...once);
  asked.comments.push(comment("lead", "And drop the check"));
  for (const _ of [1, 2]) await shop.arc(3, ...once);
  expect([asked.isResolved, asked.comments.length]).toEqual([false, 4]);
});

test.each([{}, { exportBranch: "cart" }])(
  "an answer names no commit when nothing had to change, with %o",
  async (config) => {
    const implement = [
      { when: { story: "FIX-001" }, idle: true, reply: { status: "already_done", summary: "It is so" } },
    ];
    const judge = [{ reply: { verdicts: [{ criterion: 1, met: true, evidence: "src/S-1.txt:1", reason: "Seen" }] } }];
    const { shop, pull } = await withPullRequest({
      script: { implement, judge },
      config,
    });
    pull.reviewThreads.push(thread(comment("lead", "Rename it")));
    await shop.arc(0, ...once);
    expect(pull.reviewThreads[0].comments[1].body).toMatch(/found nothing to change.*It is so/s);
  },
);

test("what ARC leaves is listed: a reopened thread, a review that only comments, and a skipped fix", async () => {
  const { shop, pull } = await withPullRequest({ script: { implement: [objects("FIX-002")] } });
  const [reopened, skipped] = [thread(comment("lead", "Rename it")), thread(comment("lead", "Drop the check"))];
  pull.reviewThreads.push(reopened, skipped);
  expect((await shop.arc(3, ...once)).stdout).not.toContain("its thread is open");
  await shop.arc(0, "skip", "FIX-002");
  reopened.isResolved = false;
  pull.reviews.push(comment("lead", "Why not a map?", { state: "COMMENTED" }));
  const { stdout } = await shop.arc(0, ...once);
  for (const { url } of [reopened.comments[0], skipped.comments[0], pull.reviews[0]]) expect(stdout).toContain(url);
  expect(shop.calls().length).toBe(3);
});

test("an objection that the reviewer accepts no longer keeps the feature waiting", async () => {
  const { shop, pull } = await withPullRequest({ script: { implement: [objects("FIX-001")] } });
  pull.reviewThreads.push(thread(comment("lead", "Drop the check")));
  await shop.arc(3, ...once);
  pull.reviewThreads[0].isResolved = true;
  await shop.arc(0, ...once);
  await shop.arc(0, "run", "--pr");
  expect([pull.isDraft, shop.calls().length]).toEqual([false, 2]);
});

test("held work is neither pushed nor answered until it is approved", async () => {
  const { shop, pull } = await withPullRequest({ config: { paths: { askFirst: ["src/FIX-*"] } } });
  const asked = thread(comment("lead", "Rename it"));
  pull.reviewThreads.push(asked);
  for (const _ of [1, 2]) await shop.arc(3, ...once);
  expect(asked.comments.length).toBe(1);
  await shop.arc(0, "approve", "FIX-001");
  await shop.arc(0, ...once);
  expect([asked.isResolved, shop.calls().length]).toEqual([true, 2]);
});

test("a fix that the user sends back is done again, though its thread is resolved", async () => {
  const implement = [{ when: { nth: 3 }, write: { "src/better.txt": "better\n" } }];
  const { shop, pull, origin } = await withPullRequest({ script: { implement } });
  pull.reviewThreads.push(thread(comment("lead", "Rename it")));
  await shop.arc(0, ...once);
  await shop.arc(0, "redo", "FIX-001", "Use a better name");
  await shop.arc(0, ...once);
  expect(origin("show", `${BRANCH}:src/better.txt`)).toBe("better");
});

test("the held fix of a check is kept until the checks of a later push have ended", async () => {
  const { shop, api, pull, origin } = await withPullRequest({ config: { paths: { askFirst: ["src/FIX-001.txt"] } } });
  const first = origin("rev-parse", BRANCH);
  api.checksOf = (commit) => (commit === first ? [job("test", "FAILURE", "Red")] : []);
  pull.reviewThreads.push(thread(comment("lead", "Rename it")));
  await shop.arc(3, ...once);
  api.checksOf = () => [job("test", "SUCCESS")];
  await shop.arc(0, ...once);
  expect(await shop.states()).toMatchObject({ "FIX-001": "skipped", "FIX-002": "passed" });
});
