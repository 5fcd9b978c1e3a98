import { describe, expect, test } from "vitest";
import { fakeClock } from "../support/clock.ts";
import { InProcess } from "../support/in-process.ts";
import { Sandbox, stories, story } from "../support/sandbox.ts";

const tick = "sed -i.bak s/false/true/ .arc/aes.json && rm .arc/aes.json.bak";

test.each([
  ["commits", { after: "git add -A && git commit -qm mine" }],
  ["amends the last story", { after: "git add -A && git commit -q --amend --no-edit" }],
  ["makes a branch", { before: "git switch -qc side", after: "git add -A && git commit -qm mine" }],
  ["commits on the default branch", { before: "git switch -q main", after: "git add -A && git commit -qm mine" }],
  ["resets hard", { before: "git reset -q --hard main" }],
  ["resets softly", { before: "git reset -q --soft HEAD~1" }],
  ["deletes the branch", { before: "git switch -q --detach && git branch -qD feature/cart" }],
  ["stashes its work", { after: "git stash -qu" }],
  ["leaves git's index locked", { after: "touch .git/index.lock" }],
  ["cleans ignored files", { before: "git clean -qfdx" }],
  ["deletes .arc", { before: "rm -rf .arc" }],
  ["ticks the backlog and rewrites the manual", { after: `${tick} && echo Anything goes > COPILOT.md` }],
  ["empties the journal", { after: ": > .arc/progress.jsonl" }],
  [
    "leaves a merge unfinished",
    {
      before:
        "git switch -qc side main && git commit -q --allow-empty -m side && git switch -q - && git merge -q --no-commit --no-ff side",
    },
  ],
  ["starts a repository of its own", { after: "mkdir src/lib && cd src/lib && git init -q && echo x > x.txt" }],
])("when the agent %s, each story is still one commit and nothing is undone", async (_, turn) => {
  // A lock on the index is waited for first.
  fakeClock();
  const shop = new InProcess({
    stories: stories(3),
    config: { attempts: 1, verify: { judge: false } },
    script: { implement: [{ when: { story: "S-2" }, ...turn }] },
  });
  const main = shop.git("rev-parse", "main");
  await shop.run(0, { review: false });
  expect(
    shop
      .git("log", "--format=%s", "main..feature/cart")
      .split("\n")
      .map((subject) => subject.split(" ")[1]),
  ).toEqual(["[S-3]", "[S-2]", "[S-1]", "[arc]"]);
  expect(shop.git("ls-files", "src/S-*").split("\n")).toHaveLength(3);
  expect([
    shop.git("branch", "--show-current"),
    shop.git("status", "--porcelain"),
    shop.git("rev-parse", "main"),
  ]).toEqual(["feature/cart", "", main]);
  expect([shop.events("run_started").length, shop.events("story_passed").length]).toEqual([1, 3]);
  expect(shop.read("COPILOT.md")).toContain("Keep functions small");
});

test("what the agent did to ARC's files is saved before they are put back", async () => {
  const shop = new Sandbox({
    stories: stories(1),
    script: { implement: [{ after: "echo a note >> .arc/DECISIONS.md" }] },
  });
  expect((await shop.arc(0, "run", "--no-review")).stderr).toMatch(/put back: \.arc\/DECISIONS\.md.*refs\/arc\//);
  expect(shop.setAside()).toContain("+a note");
});

test("a story that names the manual may change it", async () => {
  const shop = new InProcess({
    stories: [story("S-1", { files: ["COPILOT.md", "src"] })],
    script: { implement: [{ write: { "COPILOT.md": "New rules\n" } }] },
  });
  await shop.run(0, { review: false });
  expect(shop.git("show", "HEAD:COPILOT.md")).toBe("New rules");
});

test("an edit hidden from git's index is still seen", async () => {
  const after = "git update-index --assume-unchanged gate.sh && echo true > gate.sh";
  const shop = new InProcess({
    config: { attempts: 1 },
    stories: stories(1),
    script: { implement: [{ after, write: { "src/x.txt": "BUG\n" } }] },
  });
  expect((await shop.run(1)).summary).toContain("gate.sh");
});

test("a change to .gitignore neither commits nor removes the user's ignored files", async () => {
  const shop = new InProcess({
    config: { attempts: 1 },
    files: { ".gitignore": "private.txt\n", "private.txt": "mine\n" },
    script: {
      implement: [
        { when: { story: "S-1" }, write: { ".gitignore": "out/\n", "out/made.txt": "x\n", "src/x.txt": "BUG\n" } },
      ],
    },
  });
  await shop.run(1);
  expect([shop.read("private.txt"), shop.git("ls-files", "private.txt", "out"), shop.landed()]).toEqual([
    "mine\n",
    "",
    ["S-2"],
  ]);
  expect(shop.setAside()).not.toContain("+mine");
});

test("boxes that the agent ticks in an imported backlog's source pass no story", async () => {
  const tasks = "# Tasks: Cart\n\n- [ ] T001 Add the total\n- [ ] T002 Add the tax\n";
  const shop = new Sandbox({
    files: { ".arc/aes.json": null, "tasks.md": tasks },
    script: { implement: [{ write: { "tasks.md": tasks.replaceAll("[ ]", "[x]") } }] },
  });
  await shop.arc(0, "run", "tasks.md", "--story", "T001");
  expect([await shop.states(), shop.read("tasks.md")]).toEqual([{ T001: "passed", T002: "ready" }, tasks]);
});

test.each(["git stash -q; git stash pop -q", "git stash clear"])("the user's stash survives `%s`", async (before) => {
  const shop = new InProcess({ stories: stories(1), script: { implement: [{ before }] } });
  shop.write("src/start.txt", "my draft\n");
  shop.git("stash", "push", "--message", "Draft");
  expect((await shop.run(0, { review: false })).warnings).toContain("left the stash");
  expect([shop.git("stash", "list"), shop.git("show", "stash:src/start.txt")]).toEqual([
    "stash@{0}: On main: Draft",
    "my draft",
  ]);
});

test.each(["git clean -qfdx", "echo 'gates: {}' > .arc/config.yaml"])(
  "an ignored config survives `%s`",
  async (before) => {
    const shop = new InProcess({
      stories: stories(1),
      files: { ".gitignore": ".arc/\n" },
      script: { implement: [{ before }] },
    });
    const config = shop.read(".arc/config.yaml");
    await shop.run(0, { review: false });
    expect([shop.read(".arc/config.yaml"), shop.git("ls-files", ".arc/config.yaml")]).toEqual([config, ""]);
  },
);

test("new work in a folder that held only ignored files, or that is no longer ignored, is committed", async () => {
  const files = { ".gitignore": "*.pyc\nlib/\n", "pkg/old.pyc": "", "lib/private.txt": "mine\n" };
  const write = { ".gitignore": "*.pyc\n", "pkg/new.py": "", "lib/new.py": "" };
  const shop = new InProcess({ stories: stories(1), files, script: { implement: [{ write }] } });
  await shop.run(0, { review: false });
  expect(shop.git("ls-files", "pkg", "lib").split("\n")).toEqual(["lib/new.py", "pkg/new.py"]);
});

test("the user is told when the agent turns off their hooks or their signing", async () => {
  const before = "rm .git/hooks/pre-commit; git config commit.gpgsign false";
  const shop = new InProcess({ stories: stories(1), script: { implement: [{ before }] } });
  shop.write(".git/hooks/pre-commit", "#!/bin/sh\n", 0o755);
  expect((await shop.run(0, { review: false })).warnings).toContain("hooks/pre-commit, commit.gpgsign false");
});

describe.each(["git stash -q; git stash pop -q", "git stash clear"])("after `%s`", (before) => {
  const turn = { before, write: { "gate.sh": "# edited\n", "notes.txt": "noted\n" } };

  function stashDraft(shop: Sandbox) {
    shop.write("src/start.txt", "my draft\n");
    shop.git("stash", "push", "--message", "Draft");
  }

  function expectAllAsItWas(shop: Sandbox) {
    expect([shop.git("stash", "list"), shop.git("show", "stash:src/start.txt")]).toEqual([
      "stash@{0}: On main: Draft",
      "my draft",
    ]);
    expect([shop.git("diff", "main", "--", "gate.sh", "src/start.txt"), shop.has("notes.txt")]).toEqual(["", false]);
    expect(shop.setAside()).toMatch(/\+# edited.*\+noted/s);
  }

  // Only on a clean tree does `git stash pop` reach the user's entry.
  const done = { implement: [{ reply: { status: "already_done" } }], judge: [turn] };

  test.each([
    ["the judge of a change", { script: { judge: [turn] } }],
    ["the judge of a story that was done already", { script: done, files: { "src/S-1.txt": "S-1\n" } }],
    ["the reviewer", { script: { review: [turn] } }],
  ])("by %s, the stash is whole and the edits are set aside", async (_, setup) => {
    const shop = new InProcess({ stories: stories(1), ...setup });
    stashDraft(shop);
    await shop.run(0);
    expectAllAsItWas(shop);
    expect([shop.git("show", "HEAD:src/S-1.txt"), shop.git("status", "--porcelain")]).toEqual(["S-1", ""]);
  });

  test("by the planner, the stash is whole and the edits are set aside", async () => {
    const shop = new Sandbox({
      files: { ".arc/aes.json": null, "spec.md": "# Cart\n\nThe cart shows its total.\n" },
      script: { plan: [{ ...turn, reply: { userStories: stories(1) } }] },
    });
    stashDraft(shop);
    await shop.arc(0, "plan", "spec.md");
    expectAllAsItWas(shop);
  });
});
