import fs from "node:fs";
import { expect, test } from "vitest";
import { Sandbox, type Setup, story, type Turn } from "../../support/sandbox.ts";

const loans = fs.readFileSync(new URL("../../spec/fixtures/loans.md", import.meta.url), "utf8");
const BACKLOG = ".arc/aes.json";
const KEPT = /kept in (\S+)\. /;

const covering = (covers: string[], fields: object = {}) =>
  story("US-1", {
    acceptanceCriteria: [{ text: "A renewal adds 14 days", verify: "test -f src/US-1.txt", covers }],
    ...fields,
  });
const whole = (fields?: object) => covering(["AC-1", "ac-02", "EC-1"], fields);
const turn = (nth: number, ...userStories: object[]): Turn => ({ when: { nth }, reply: { userStories } });

function planning(plan: Turn[], setup: Setup = {}) {
  const files = { "spec.md": loans, "src/loans.js": "export function saveLoan() {}\n" };
  return new Sandbox({
    ...setup,
    script: { plan },
    files: { ...files, ...(setup.stories ? {} : { [BACKLOG]: null }), ...setup.files },
  });
}

test("a plan is a draft that runs once approved, and its cost belongs to its feature", async () => {
  const box = planning([turn(1, whole())]);
  await box.arc(0, "plan", "spec.md");
  expect(box.calls("plan").map(({ model }) => model)).toEqual(["large"]);
  expect(box.events("token_usage")).toMatchObject([{ role: "plan", feature: "feature/renew-loan" }]);
  await box.arc(3, "run");
  await box.arc(0, "approve");
  await box.arc(0, "run");
  expect(box.git("branch", "--show-current")).toBe("feature/renew-loan");
  expect(box.calls()[0].prompt).toContain("Fines, which the desk collects.");
  expect(box.calls()[0].prompt).toContain("Always: keep dates in UTC.");
});

test("the model decides neither what passed nor what is approved, and its commands and waivers are shown", async () => {
  const command = "true\r\u001b[2Kecho \u202ehidden";
  const sly = whole({
    passes: true,
    status: "done",
    skipped: true,
    budget: { usd: 900 },
    preferredModel: "dear",
    allow: ["**"],
  });
  const second = story("US-2", { acceptanceCriteria: [{ text: "It totals 2", verify: command }] });
  const reply = { status: "approved", branchName: "main", constraints: ["Anything goes"], userStories: [sly, second] };
  const box = planning([{ reply, write: { "src/start.txt": "changed by the planner\n" } }]);
  const { stdout } = await box.arc(0, "plan", "spec.md", "--branch", "loans");
  const backlog = JSON.parse(box.read(BACKLOG));
  expect(backlog).toMatchObject({ status: "draft", branchName: "loans" });
  expect(backlog.constraints).not.toContain("Anything goes");
  expect(backlog.userStories[0]).toEqual(whole({ allow: ["**"] }));
  expect(stdout).toMatch(/guards are waived.*\n {2}US-1 {2}\*\*/);
  expect(stdout).toContain(String.raw`US-2  true\u{d}\u{1b}[2Kecho \u{202e}hidden`);
  expect(box.read("src/start.txt")).toBe("start\n");
});

test("faults go back with the plan until it is sound", async () => {
  const box = planning([
    turn(1, covering(["AC-1"], { dependsOn: ["US-9"] })),
    turn(2, { title: "Nameless" }),
    turn(3, whole()),
  ]);
  await box.arc(0, "plan", "spec.md");
  const [, second, third] = box.calls("plan").map(({ prompt }) => prompt);
  for (const part of ["No story covers FR-2", "No story covers EC-1", "depends on US-9", '"id":"US-1"'])
    expect(second).toContain(part);
  expect(second).not.toContain("No story covers FR-1");
  expect(third, "a repair that made it worse is dropped").toContain('"id":"US-1"');
});

test("warnings are worth one repair, and a worse repair does not replace a usable plan", async () => {
  const box = planning([turn(1, whole({ title: "Take payments", riskLevel: "low" })), turn(2, covering([]))]);
  const { stderr } = await box.arc(0, "plan", "spec.md");
  expect(box.calls("plan")).toHaveLength(2);
  expect(stderr).toMatch(/aes\.json:\d+: warning \[understated-risk\]/);
});

test("a plan that cannot be repaired is kept, and is not made the backlog", async () => {
  const box = planning([{ reply: { userStories: [covering(["FR-1"])] } }], { config: { attempts: 2 } });
  const { stderr } = await box.arc(1, "plan", "spec.md");
  expect(stderr).toContain("No story covers FR-2");
  expect(JSON.parse(box.read(KEPT.exec(stderr)?.[1] ?? "")).userStories).toHaveLength(1);
  expect([box.has(BACKLOG), box.git("status", "--porcelain")]).toEqual([false, ""]);
});

test("the planning budget stops the repairs, and what was paid for is kept", async () => {
  const first = { ...turn(1, covering(["FR-1"])), usage: { costUsd: 0.6 } };
  const box = planning([first, { usage: { costUsd: 0.6 }, hang: true }], { config: { budget: { plan: { usd: 1 } } } });
  const { stderr } = await box.arc(4, "plan", "spec.md");
  expect(box.has(KEPT.exec(stderr)?.[1] ?? "nowhere")).toBe(true);
});

test("a spec's findings are shown and do not stop planning, and a claim needs a file to be confirmed", async () => {
  const claims = [
    { claim: "Loans are saved", status: "Confirmed", evidence: "src/loans.js:1" },
    { claim: "Dates are UTC", status: "confirmed", evidence: "src/dates.js:4" },
    { claim: "It is called storeLoan", status: "contradicted", evidence: "src/loans.js:1" },
  ];
  const box = planning([{ reply: { claims, userStories: [whole()] } }], {
    files: { "spec.md": loans.replace("saveLoan", "storeLoan") },
  });
  const { stdout, stderr } = await box.arc(0, "plan", "spec.md");
  expect(stderr).toContain("spec.md:7: warning [missing-symbol]");
  expect(
    stdout
      .match(/^ {2}(?:confirmed|contradicted|unverifiable) +\w+/gm)
      ?.join(" ")
      .trim()
      .split(/ +/),
  ).toEqual([...["confirmed", "Loans", "unverifiable", "Dates", "contradicted", "It"]]);
  expect(JSON.parse(box.read(BACKLOG)).doubtfulClaims).toHaveLength(2);
});

test("an unfinished backlog is replaced only with --force, and then archived", async () => {
  const box = planning([turn(1, whole())], { stories: [story("S-1")] });
  const before = box.read(BACKLOG);
  expect((await box.arc(2, "plan", "spec.md")).stderr).toContain("1 open story of feature/cart");
  expect(box.calls("plan")).toEqual([]);
  const { stdout } = await box.arc(0, "plan", "spec.md", "--force");
  expect(box.read(/is now (\.arc\/archive\/\S+)\.$/m.exec(stdout)?.[1] ?? "")).toBe(before);
});

test("a finished backlog is archived, and the next plan does not take its name", async () => {
  const box = planning([turn(1, whole())], {
    stories: [story("US-1", { passes: true })],
    backlog: { branchName: "feature/renew-loan" },
  });
  box.commit("Land it\n\nArc-Story: US-1\nArc-Feature: feature/renew-loan");
  expect((await box.arc(0, "plan", "spec.md")).stdout).toContain("The last backlog is now .arc/archive/");
  expect(JSON.parse(box.read(BACKLOG)).branchName).toBe("feature/renew-loan-2");
});

test("Ctrl-C during a repair keeps the plan so far", async () => {
  const box = planning([turn(1, covering(["FR-1"])), { after: "touch ../repairing", hang: true }]);
  const { child, done } = box.start(["plan", "spec.md"]);
  await box.waitFor("../repairing");
  child.kill("SIGINT");
  const { code, stderr } = await done;
  expect(code).toBe(130);
  expect(stderr).toMatch(/Interrupted\.\nThe best plan so far is kept in/);
});

test("a plan replaces the sample of init while it is untouched, and warns of a command that two stories share", async () => {
  const box = planning([{ reply: { userStories: [whole(), whole({ id: "US-2" })] } }]);
  await box.arc(0, "init");
  const sample = JSON.parse(box.read(BACKLOG));
  box.write(BACKLOG, JSON.stringify({ ...sample, description: "Mine" }));
  await box.arc(2, "plan", "spec.md");
  box.write(BACKLOG, JSON.stringify(sample));
  const { stdout, stderr } = await box.arc(0, "plan", "spec.md");
  expect(stderr).toContain("US-1, US-2 are proven by the same command, `test -f src/US-1.txt`");
  expect(stdout).not.toContain("The last backlog");
});

test.each([
  [{}, 1],
  [
    {
      ".arc/prompts/plan.md": fs.readFileSync(
        new URL("../../compat/fixtures/prompts/plan.md", import.meta.url),
        "utf8",
      ),
    },
    2,
  ],
])(
  "the planner is told each requirement once, unless a template of the first release lists them again (%#)",
  async (files, times) => {
    const box = planning([turn(1, whole())], { files });
    await box.arc(0, "plan", "spec.md");
    const [, words] = /FR-1: (.{30})/.exec(loans) ?? [];
    expect(box.calls("plan")[0].prompt.split(words)).toHaveLength(times + 1);
  },
);
