import { expect, test } from "vitest";
import { Sandbox, stories, story } from "../../support/sandbox.ts";
import { verdicts } from "../../support/tested-shop.ts";

const body = async (box: Sandbox, ...args: string[]) => (await box.arc(0, "report", "--markdown", ...args)).stdout;

test("after a merge by hand it is not green until the gates have run", async () => {
  const box = new Sandbox({ stories: stories(1) });
  await box.arc(0, "run");
  box.git("switch", "main");
  box.write("src/theirs.txt", "theirs\n");
  box.commit("Theirs");
  box.git("switch", "feature/cart");
  box.git("merge", "--no-edit", "main");
  expect(await body(box)).toMatch(/^\*\*Ready, with reservations.*since the gates ran.*`arc run --no-review`/s);
  await box.arc(0, "run", "--no-review");
  expect(await body(box)).toMatch(/^\*\*Ready to merge/);
});

test("a review of only the last story is not green", async () => {
  const box = new Sandbox();
  await box.arc(0, "run", "--no-review");
  await box.arc(0, "review", "--base", "HEAD~1");
  expect(await body(box)).toMatch(/^\*\*Ready, with reservations.*by its --base: S-1\n/s);
});

test("no command is given for work that was deleted, or that would reach another backlog", async () => {
  const backlog = (name: string) =>
    JSON.stringify({ project: "shop", branchName: `feature/${name}`, userStories: [story("P-1")] });
  const box = new Sandbox({
    config: { attempts: 1, gateRetries: 0, paths: { askFirst: ["src/S-2.txt"] } },
    files: { ".arc/features/pay/aes.json": backlog("pay"), "my plan.json": backlog("plan") },
    script: { implement: [{ when: { story: "S-1" }, write: { "src/S-1.txt": "BUG\n" } }] },
  });
  await box.arc(1, "run");
  for (const ref of box.git("for-each-ref", "--format=%(refname)", "refs/arc").split("\n"))
    box.git("update-ref", "-d", ref);
  for (const text of [await body(box), (await box.arc(0, "status")).stdout]) {
    expect(text).toMatch(/has been deleted.*arc run --feature default.*arc answer --feature default S-2/s);
    expect(text).not.toMatch(/arc (restore|approve)|work is (kept )?in/);
  }
  expect(await body(box, "my plan.json")).toContain("`arc run --feature default 'my plan.json'`");
});

test("the summary and the status name a disputed finding, and the minor ones of every review", async () => {
  const finding = (title: string, severity: string) => ({ title, severity, detail: "Why" });
  const box = new Sandbox({
    stories: stories(1),
    script: {
      implement: [{ when: { story: "FIX-002" }, idle: true, reply: { status: "already_done", summary: "No fault" } }],
      judge: verdicts({ 1: true, 2: true }, "src/S-1.txt:1"),
      review: [
        { when: { nth: 1 }, reply: { findings: [finding("Overflow", "high"), finding("Long line", "low")] } },
        { reply: { findings: [finding("No limit", "high")] } },
      ],
    },
  });
  for (const command of ["run", "status"])
    expect((await box.arc(0, command)).stdout).toMatch(
      /Review: 1 finding led to no change\. Disputed.*\n {2}high: No limit\nMinor notes:\n {2}low: Long line\n/,
    );
});
