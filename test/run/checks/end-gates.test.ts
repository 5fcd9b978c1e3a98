import { describe, expect, test } from "vitest";
import { InProcess } from "../../support/in-process.ts";
import { type Sandbox, type Setup, stories, story } from "../../support/sandbox.ts";
import { cases, code, FEE } from "../../support/tested-shop.ts";

const slowly = (run: string, { config, files, ...setup }: Setup = {}) =>
  new InProcess({
    ...setup,
    files: { "slow.sh": `echo >> $HOME/slow\n${run}\n`, ...files },
    config: {
      gateRetries: 0,
      gates: { "test-e2e": { run: "sh slow.sh", when: "end" }, test: "sh gate.sh" },
      ...config,
    },
  });
const slowRuns = (shop: Sandbox) => (shop.has("../slow") ? shop.read("../slow").length : 0);
const added = (shop: Sandbox) => JSON.parse(shop.read(".arc/aes.json")).userStories.filter(({ addedBy }) => addedBy);
const WRONG = "! grep -r WRONG src";
const breaks = (id: string, fix = "fine") => ({
  implement: [
    { when: { story: id }, write: { "src/x.txt": "WRONG" } },
    { when: { story: "FIX-001" }, write: { "src/x.txt": fix } },
  ],
});

test("it runs once, also with no review, and no sentence runs it early", async () => {
  const backlog = [
    story("S-1", { acceptanceCriteria: ["All tests pass", "E2E tests pass", "`sh slow.sh` passes"] }),
    story("S-2"),
  ];
  const shop = slowly("true", { stories: backlog, config: { verify: { unverified: "hold" } } });
  const early = await shop.run(0, { stories: ["S-1"] });
  expect([slowRuns(shop), await shop.proofs()]).toEqual([0, ["command", "unverified", "unverified", "unverified"]]);
  expect(early.summary).toContain("Not yet checked by test-e2e");
  expect(shop.calls()[0].prompt).not.toContain("test-e2e: sh slow.sh");

  const { summary } = await shop.run(0, { review: false });
  await shop.run(0);
  expect([slowRuns(shop), summary, await shop.proofs()]).toEqual([1, "", ["command", "command", "command", "judged"]]);
});

test("a criterion's own `verify` runs it for that story", async () => {
  const backlog = [story("S-1", { acceptanceCriteria: [{ text: "It works", verify: "sh slow.sh" }] })];
  const shop = slowly(WRONG, { stories: backlog, config: { attempts: 1 }, script: breaks("S-1") });
  await shop.run(1);
  expect(shop.events("story_failed")[0].reason).toContain("test-e2e");
});

test.each([
  ["S-1", {}, {}],
  ["S-4", { parallel: 2 }, {}],
  ["S-7", {}, { verify: { cleanCheckout: false } }],
])("a failure is traced to %s, and mended before the review", async (id, request, config) => {
  const shop = slowly(WRONG, { stories: stories(7), script: breaks(id), config });
  await shop.run(0, request);
  const [fix, ...more] = added(shop);
  expect([
    JSON.stringify(fix)
      .match(/S-\d/g)
      ?.every((each) => each === id),
    more,
  ]).toEqual([true, []]);
  expect([shop.read("src/x.txt"), shop.git("status", "--porcelain"), shop.calls("review").length]).toEqual([
    "fine",
    "",
    1,
  ]);
  expect(slowRuns(shop)).toBeLessThanOrEqual(8);
});

test.each([
  ["sh e2e.sh", { "e2e.sh": WRONG }],
  ["npm run e2e", { "package.json": JSON.stringify({ scripts: { e2e: "sh e2e.sh" } }), "e2e.sh": WRONG }],
])("`%s`, which a story has brought, is not taken to be red before the feature", async (run, write) => {
  const shop = new InProcess({
    stories: stories(4),
    files: { "package.json": "{}" },
    config: { setup: "true", gates: { e2e: { run, when: "end" } } },
    script: { implement: [{ when: { story: "S-1" }, write }, ...breaks("S-3").implement] },
  });
  await shop.run(0);
  expect(added(shop)[0].title).toContain("S-3");
});

test("a failure is retried in one place only", async () => {
  const shop = slowly(WRONG, { stories: stories(1), script: breaks("S-1"), config: { gateRetries: 1 } });
  await shop.run(0);
  // Twice in the clean checkout, then in the user's, on the base, for the fix story, and at the end.
  expect(slowRuns(shop)).toBe(6);
});

test("each commit is tried with its own dependencies", async () => {
  const shop = slowly("! grep -q 2 installed", {
    stories: stories(3),
    files: { ".gitignore": "installed\n", "requirements.txt": "lib==1\n" },
    config: { setup: "cp requirements.txt installed", attempts: 1 },
    script: {
      implement: [
        { when: { story: "S-2" }, write: { "requirements.txt": "lib==2\n" }, after: "cp requirements.txt installed" },
      ],
    },
  });
  await shop.run(1);
  expect(added(shop)[0].title).toBe("Mend the gate test-e2e, which S-2 broke");
});

test("a commit of the user's may be the cause", async () => {
  const shop = slowly(WRONG, { script: breaks("none") });
  await shop.run(0, { stories: ["S-1"] });
  shop.write("src/x.txt", "WRONG");
  shop.commit("Mine");
  const commit = shop.git("rev-parse", "--short=12", "HEAD");
  await shop.run(0);
  expect(added(shop)[0].title).toContain(`the commit ${commit}`);
});

test("a fix that fails leaves the feature unreviewed, and skipping it lets the run go on", async () => {
  const shop = slowly(WRONG, { config: { attempts: 1 }, script: breaks("S-2", "WRONG still") });
  expect((await shop.run(1)).summary).toContain("Not yet checked by test-e2e");
  await shop.arc(0, "skip", "FIX-001");
  const { warnings, summary } = await shop.run(0);
  expect([added(shop).length, warnings]).toEqual([1, expect.stringContaining("was to mend that is skipped")]);
  expect(summary).toContain("Not yet checked by test-e2e");
});

test("a gate that never worked in a clean checkout runs in the user's", async () => {
  const shop = slowly("test -f .env", { files: { ".gitignore": ".env\n", ".env": "A=1\n" } });
  const { warnings, summary } = await shop.run(0);
  expect([warnings, summary.includes("Not yet"), added(shop)]).toEqual([
    expect.stringContaining("none works here"),
    false,
    [],
  ]);
});

describe("red before the feature too", () => {
  test("it costs no agent call, unless the user asks for a fix", async () => {
    const shop = slowly(WRONG, { files: { "src/x.txt": "WRONG" }, script: breaks("none") });
    expect((await shop.run(2)).error).toContain("no story caused that");
    expect(added(shop)).toEqual([]);
    await shop.run(0, { baseline: "fix" });
    expect(shop.landed()).toEqual(["S-1", "S-2", "FIX-001"]);
  });

  test("under `baseline: known` its old failures are recorded, and a new one is still traced", async () => {
    const shop = slowly("node --test e2e/*.test.mjs", {
      files: {
        "src/price.mjs": code(2),
        "e2e/price.test.mjs": cases({ "adds the fee": FEE, "was red": "assert.fail();" }),
      },
      config: { baseline: "known" },
      script: {
        implement: [
          { when: { story: "S-2" }, write: { "src/price.mjs": code(3) } },
          { when: { story: "FIX-001" }, write: { "src/price.mjs": code(2) } },
        ],
      },
    });
    const { summary } = await shop.run(0);
    expect([added(shop)[0].title, summary]).toEqual([
      expect.stringContaining("S-2"),
      expect.stringMatching(/Still red.*was red/),
    ]);
    await shop.arc(0, "verify");
  });
});
