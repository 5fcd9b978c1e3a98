import { expect, test } from "vitest";
import { fault } from "../support/fake-agent.ts";
import { InProcess } from "../support/in-process.ts";
import { Sandbox, stories, story } from "../support/sandbox.ts";

const finding = (title: string, severity = "high") => ({
  title,
  severity,
  file: "src/S-1.txt",
  line: 1,
  detail: "It breaks",
  acceptanceCriteria: ["It works"],
});

test("findings at or above the threshold become stories, and the branch is reviewed again", async () => {
  const shop = new InProcess({
    stories: stories(1),
    script: {
      review: [{ when: { nth: 1 }, reply: { findings: [finding("Guard the total"), finding("A nit", "low")] } }],
    },
  });
  await shop.run(0);
  expect(shop.landed()).toEqual(["S-1", "FIX-001"]);
  expect(shop.git("log", "-1", "--format=%s")).toBe("fix: [FIX-001] Guard the total");
  expect(shop.calls("review").map(({ model }) => model)).toEqual(["large", "large"]);
  expect(shop.calls("review")[1].prompt).toContain("+FIX-001");
});

test("what remains after the last round is listed, and only `arc review` pays for more", async () => {
  const shop = new Sandbox({
    stories: stories(1),
    config: { review: { rounds: 1 } },
    script: { review: [{ reply: { findings: [finding("Never content")] } }] },
  });
  expect((await shop.arc(1, "run")).stdout).toMatch(/1 finding remains\.\n +high: Never content \(src\/S-1\.txt:1\)/);
  await shop.arc(1, "run");
  expect([shop.landed(), shop.calls("review").length]).toEqual([["S-1", "FIX-001"], 2]);
  shop.script({});
  await shop.arc(0, "review");
  expect([shop.landed().at(-1), shop.calls("review").length]).toEqual(["FIX-002", 3]);
});

test.each([[null], [{ findings: [{ title: "No severity" }] }], [{ verdict: "fine" }]])(
  "the reply %j is no clean review",
  async (reply) => {
    const shop = new InProcess({ stories: stories(1), script: { review: [{ reply }] } });
    expect((await shop.run(1)).summary).toContain("Review: unfinished");
    shop.script({});
    await shop.run(0);
    expect(shop.calls("review")).toHaveLength(3);
  },
);

test("a rebase alone causes no new review, and a change does", async () => {
  const shop = new InProcess({ stories: stories(1) });
  await shop.run(0);
  shop.git("switch", "main");
  shop.write("src/upstream.txt", "from upstream\n");
  shop.commit("Upstream");
  shop.git("rebase", "main", "feature/cart");
  await shop.run(0);
  expect(shop.calls("review")).toHaveLength(1);
  shop.write("src/mine.txt", "by hand\n");
  shop.commit("Mine");
  await shop.run(0);
  expect(shop.calls("review")[1].prompt).toContain("+by hand");
  expect(shop.calls("review")[1].prompt).not.toContain("from upstream");
});

test("--base sets where the review starts, and on the default branch it starts with the feature", async () => {
  const shop = new Sandbox();
  await shop.arc(0, "run", "--branch", "main");
  expect(shop.calls("review")[0].prompt).toMatch(/\+S-1.*\+S-2/s);
  await shop.arc(0, "review", "--branch", "main", "--base", "HEAD~1");
  expect(shop.calls("review")[1].prompt).not.toContain("+S-1");
});

test("a later story that undoes an earlier one gets a fix story before the review", async () => {
  const shop = new Sandbox({
    stories: [
      story("A", { acceptanceCriteria: [{ text: "The rate is 7", verify: "grep -q 7 src/rate.txt" }] }),
      story("B"),
    ],
    script: {
      implement: [{ when: { story: "B" }, write: { "src/rate.txt": "0\n" } }, { write: { "src/rate.txt": "7\n" } }],
    },
  });
  await shop.arc(0, "run");
  expect([shop.landed(), shop.calls("review").length]).toEqual([["A", "B", "FIX-001"], 1]);
  expect((await shop.arc(0, "verify")).stdout).toContain("ok     A: The rate is 7");
  shop.write("src/rate.txt", "1\n");
  expect((await shop.arc(1, "verify", "A")).stdout).toContain("FAILED A: The rate is 7");
});

test("criteria that contradict each other do not loop", async () => {
  const rate = (value: number) => [{ text: `The rate is ${value}`, verify: `grep -q ${value} src/rate.txt` }];
  const writes = [1, 2, 1, 2].map((value, index) => ({
    when: { nth: index + 1 },
    write: { "src/rate.txt": `${value}\n` },
  }));
  const shop = new InProcess({
    stories: [story("A", { acceptanceCriteria: rate(1) }), story("B", { acceptanceCriteria: rate(2) })],
    script: { implement: writes },
  });
  expect((await shop.run(1)).error).toContain("may contradict");
  expect(shop.calls()).toHaveLength(4);
});

test("a run with no story left and no review still ends on the checks", async () => {
  const shop = new InProcess({
    stories: [
      story("A", { passes: true, acceptanceCriteria: [{ text: "It is there", verify: "test -f src/FIX-001.txt" }] }),
    ],
  });
  await shop.run(0, { review: false });
  expect(shop.landed()).toEqual(["FIX-001"]);
});

test("a finding whose fix undoes a story does not earn new fix loops from the mending", async () => {
  const rate = (value: string) => ({ "src/rate.txt": `${value}\n` });
  const shop = new InProcess({
    stories: [story("A", { acceptanceCriteria: [{ text: "The rate is 7", verify: "grep -q 7 src/rate.txt" }] })],
    config: { review: { rounds: 1 } },
    script: {
      implement: [{ when: { story: "FIX-001" }, write: rate("0") }, { write: rate("7") }],
      review: [1, 2].map((nth) => ({ when: { nth }, reply: { findings: [finding("The rate must be 0")] } })),
    },
  });
  await shop.run(1);
  expect(shop.landed()).toEqual(["A", "FIX-001", "FIX-002"]);
});

test("--base HEAD means where the run began", async () => {
  const shop = new InProcess({ stories: stories(1) });
  shop.git("switch", "--quiet", "--create", "feature/cart");
  shop.write("src/earlier.txt", "earlier work\n");
  shop.commit("Earlier");
  await shop.run(0, { base: "HEAD" });
  expect(shop.calls("review")[0].prompt).toContain("+S-1");
  expect(shop.calls("review")[0].prompt).not.toContain("earlier work");
});

test("other people's commits are not reviewed when the local default branch is behind its remote", async () => {
  const shop = new InProcess({ stories: stories(1) });
  shop.git("switch", "--quiet", "--detach");
  shop.write("src/theirs.txt", "from upstream\n");
  shop.commit("Theirs");
  shop.git("update-ref", "refs/remotes/origin/main", "HEAD");
  expect((await shop.run(0)).warnings).toBe("");
  expect(shop.calls("review")[0].prompt).not.toContain("from upstream");
});

test("a shallow clone has the part that it holds reviewed, and is told of the rest", async () => {
  const shop = new Sandbox();
  await shop.arc(0, "run", "--story", "S-1");
  shop.git("switch", "--quiet", "main");
  shop.git("clone", "--quiet", "--depth=1", "--branch=feature/cart", `file://${shop.root}`, "../clone");
  const { code, stderr } = await shop.start(["run"], shop.path("../clone")).done;
  expect([code, stderr]).toEqual([0, expect.stringContaining("git fetch --unshallow")]);
  expect(shop.calls("review")[0].prompt).toContain("+S-2");
});

test("a finding remains when the mending of a regression takes its fix back exactly", async () => {
  const shop = new InProcess({
    stories: [story("A", { acceptanceCriteria: [{ text: "It is there", verify: "grep -q A src/A.txt" }] })],
    config: { review: { rounds: 1 }, verify: { judge: false } },
    script: {
      implement: [
        { when: { story: "FIX-001" }, idle: true, write: { "src/A.txt": "B\n" } },
        { idle: true, write: { "src/A.txt": "A\n" } },
      ],
      review: [{ reply: { findings: [finding("It must be B")] } }],
    },
  });
  expect((await shop.run(1)).summary).toContain("1 finding remains");
  expect(shop.landed()).toEqual(["A", "FIX-001", "FIX-002"]);
});

test("review rounds are bounded even when the history hears no event", async () => {
  const review = [1, 2, 3, 4, 5].map((nth) => ({ when: { nth }, reply: { findings: [finding("Never content")] } }));
  const shop = new InProcess({ stories: stories(1), config: { review: { rounds: 2 } }, script: { review } });
  await shop.run(1, {}, ({ history }) => {
    history.onEvent = () => {};
  });
  expect(shop.calls("review")).toHaveLength(3);
});

test("the rounds that `arc review` grants are still there when `arc run` resumes it", async () => {
  const shop = new InProcess({
    stories: stories(1),
    config: { review: { rounds: 2 }, verify: { judge: false } },
    script: {
      implement: [{ when: { nth: 4 }, ...fault("fatal") }],
      review: [{ reply: { findings: [finding("Never content")] } }],
    },
  });
  await shop.run(1);
  await shop.run(2, { command: "review" });
  await shop.run(1);
  expect(shop.landed()).toEqual(["S-1", "FIX-001", "FIX-002", "FIX-003", "FIX-004"]);
});
