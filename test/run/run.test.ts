import { describe, expect, test } from "vitest";
import { InProcess } from "../support/in-process.ts";
import { Sandbox, stories, story } from "../support/sandbox.ts";

const withBug = { write: { "src/extra.txt": "a BUG\n" } };

describe("a run", () => {
  test("lands one commit a story, by dependency and then priority, and costs nothing the second time", async () => {
    const shop = new Sandbox({
      stories: [story("A", { dependsOn: ["C"] }), story("B", { priority: 5 }), story("C", { priority: 2 })],
    });
    const main = shop.git("rev-parse", "main");
    const { stdout } = await shop.arc(0, "run");
    expect(shop.landed()).toEqual(["C", "A", "B"]);
    expect(shop.git("show", "--name-only", "--format=", "HEAD").split("\n")).toEqual([
      ".arc/DECISIONS.md",
      ".arc/aes.json",
      "src/B.txt",
    ]);
    expect([shop.git("rev-parse", "main"), shop.git("status", "--porcelain")]).toEqual([main, ""]);
    expect(stdout).toContain("shop on feature/cart: 3 passed");
    const tip = shop.git("rev-parse", "HEAD");
    await shop.arc(0, "resume");
    expect([shop.calls().length, shop.calls("review").length, shop.git("rev-parse", "HEAD")]).toEqual([3, 1, tip]);
  });

  test("works from a subfolder", async () => {
    const shop = new Sandbox({ stories: stories(1) });
    expect((await shop.start(["run"], shop.path("src")).done).code).toBe(0);
    expect(shop.calls()[0].cwd).toBe(shop.root);
  });

  test("gives a failure's output to the retry, which keeps the edits and whose last try is a tier up", async () => {
    const shop = new InProcess({
      stories: stories(1),
      agent: { resumable: true },
      script: {
        implement: [
          { when: { attempt: 1 }, write: { "src/kept.txt": "kept\n", "src/extra.txt": "a BUG\n" } },
          { when: { attempt: 3 }, write: { "src/extra.txt": "fine\n" } },
        ],
      },
    });
    await shop.run(0);
    expect(shop.calls().map(({ model, resumed }) => [model, resumed])).toEqual([
      ["medium", false],
      ["medium", true],
      ["large", false],
    ]);
    expect(shop.calls()[1].prompt).toContain("src/extra.txt:1:a BUG");
    expect(shop.git("show", "HEAD:src/kept.txt")).toBe("kept");
  });

  test("lets the checks decide, whatever the agent's exit code or reply", async () => {
    const shop = new Sandbox({ stories: stories(1), script: { implement: [{ exit: 7, reply: null }] } });
    await shop.arc(0, "run");
    expect(shop.landed()).toEqual(["S-1"]);
  });

  test("sets a story aside when it is out of attempts, blocks its dependents and goes on", async () => {
    const shop = new InProcess({
      config: { attempts: 1 },
      stories: [story("A"), story("B", { dependsOn: ["A"] }), story("C")],
      script: { implement: [{ when: { story: "A" }, ...withBug }] },
    });
    const { summary } = await shop.run(1);
    expect(await shop.states()).toEqual({ A: "failed", B: "blocked", C: "passed" });
    const [ref] = /refs\/arc\/feature\/cart\/A-\w+/.exec(summary) ?? [];
    expect([shop.git("show", `${ref}:src/extra.txt`), shop.has("src/extra.txt")]).toEqual(["a BUG", false]);
    expect(shop.calls("review")).toEqual([]);

    shop.script({});
    await shop.run(0);
    expect(shop.calls()[2].prompt).toMatch(new RegExp(`earlier run failed.*a BUG.*${ref}`, "s"));
  });

  test("holds later priorities behind a failure when no dependency is declared", async () => {
    const shop = new InProcess({
      config: { attempts: 1 },
      stories: [story("A"), story("B"), story("C", { priority: 2 })],
      script: { implement: [{ when: { story: "A" }, ...withBug }] },
    });
    await shop.run(1);
    expect(await shop.states()).toEqual({ A: "failed", B: "passed", C: "blocked" });
  });

  test("stops when three stories in a row fail in the same way", async () => {
    const shop = new Sandbox({
      config: { attempts: 1 },
      stories: stories(5),
      script: { implement: [{ idle: true, before: "echo no licence >&2", exit: 3 }] },
    });
    expect((await shop.arc(1, "run")).stderr).toMatch(/3 stories in a row.*exited with 3; its stderr ends: no licence/);
    expect(shop.calls()).toHaveLength(3);
  });

  test("never commits what the gates write, even when the agent ran them itself", async () => {
    const shop = new InProcess({
      files: { "gate.sh": "date +%N > report.txt\n" },
      script: { implement: [{ after: "sh gate.sh" }] },
    });
    await shop.run(0);
    expect([shop.git("log", "--format=%h", "--", "report.txt"), shop.git("status", "--porcelain")]).toEqual(["", ""]);
  });

  test("shows each gate the tree that lands, not what an earlier gate made of it", async () => {
    const gates = { tidy: "test ! -f src/extra.txt || echo tidied > src/extra.txt", test: "sh gate.sh" };
    const shop = new InProcess({
      config: { gates, attempts: 1 },
      stories: stories(1),
      script: { implement: [withBug] },
    });
    await shop.run(1);
    expect(shop.landed()).toEqual([]);
  });
});

describe("bad input", () => {
  test.each([
    [["--story", "S-9"], /no story S-9/],
    [["--base", "nowhere"], /--base nowhere/],
    [["--branch", "two words"], /two words.*not a name/],
    [["--max-time", "5"], /--max-time 5.*90m/],
    [["--parallel", "0"], /whole number/],
    [["--agent", "copilot"], /copilot.*not installed/],
  ])("%j is refused before anything is changed", async (flags, message) => {
    const shop = new Sandbox();
    expect((await shop.arc(2, "run", ...flags)).stderr).toMatch(message);
    expect([shop.calls(), shop.git("branch", "--show-current")]).toEqual([[], "main"]);
  });

  test("code without a gate is refused, and `gates: {}` is the way out", async () => {
    const files = { "src/app.c": "int main() {}\n" };
    expect((await new Sandbox({ files, config: { gates: undefined } }).arc(2, "run")).stderr).toContain("gates: {}");
    await new Sandbox({ files, config: { gates: {} } }).arc(0, "run", "--story", "S-1");
  });

  test("a missing repository and a missing identity name their remedy", async () => {
    const shop = new Sandbox();
    expect((await shop.start(["run"], shop.home).done).stderr).toContain("git init");
    shop.write("../.gitconfig", "");
    expect((await shop.arc(2, "run")).stderr).toContain("git config user.name");
  });

  test("a draft waits for approval", async () => {
    const shop = new Sandbox({ stories: stories(1), backlog: { status: "draft" } });
    await shop.arc(3, "run");
    await shop.arc(0, "approve");
    await shop.arc(0, "run");
  });
});

describe("a dry run", () => {
  test("shows the order, the models and the commands, and changes nothing", async () => {
    const criteria = [{ text: "It is there", verify: "test -f src/B.txt" }];
    const shop = new Sandbox({
      stories: [
        story("A", { passes: true }),
        story("B", { priority: 2, preferredModel: "mine", acceptanceCriteria: criteria }),
        story("C", { complexity: "trivial" }),
      ],
    });
    const { stdout } = await shop.arc(0, "run", "--dry-run");
    expect(stdout).toMatch(/1 +C .*small.*\n2 +B .*mine +preferredModel overrides standard \(medium\)/);
    expect(stdout).toContain("B: test -f src/B.txt");
    expect(stdout).toContain("no history");
    expect([shop.git("status", "--porcelain", "--ignored"), shop.has(".git/arc")]).toEqual(["", false]);
  });

  test("needs no agent, though a run does", async () => {
    const shop = new Sandbox({ config: { agent: undefined, models: {} } });
    expect(await shop.arc(0, "run", "--dry-run")).toMatchObject({
      stdout: expect.stringContaining("S-2"),
      stderr: expect.stringContaining("No agent is installed"),
    });
    expect((await shop.arc(2, "run")).stderr).toContain("No agent is installed");
  });

  test("estimates from the repository's history, and reads the feature branch from the default one", async () => {
    const shop = new Sandbox();
    await shop.arc(0, "run", "--story", "S-1");
    shop.git("switch", "main");
    const plan = await shop.json("run", "--dry-run");
    expect(plan.stories).toMatchObject([
      { id: "S-2", estimate: { tokens: { low: 1100, high: 1100 }, usd: { middle: 0.04 } } },
    ]);
  });
});
