import { expect, test } from "vitest";
import { Sandbox, type Setup, stories } from "../../support/sandbox.ts";

// A formatter that dislikes the word UNTIDY, and reads the usual ignore file.
const FORMATTER = `skip=$(grep -x .arc/ .prettierignore || echo nothing)
! grep -rl --exclude-dir=.git --exclude-dir=logs --exclude=*.jsonl --exclude=format.sh UNTIDY . | grep -vF "$skip" | sed 's/^/[warn] /' | grep .
`;
const UNTIDY_BACKLOG = { description: "UNTIDY" };
const ADVICE = "No agent may edit .arc/";

const shopWith = ({ files, config, ...setup }: Setup) =>
  new Sandbox({
    stories: stories(1),
    ...setup,
    config: { gates: { format: "sh format.sh" }, ...config },
    files: { "format.sh": FORMATTER, ".prettierignore": "dist\n", ...files },
  });

test.each(["stop", "fix", "known"])(
  "with --baseline %s nothing is paid, and `arc init` is the remedy",
  async (choice) => {
    const shop = shopWith({ backlog: UNTIDY_BACKLOG });
    expect((await shop.arc(2, "run", "--baseline", choice)).output).toMatch(/No agent may edit \.arc\/.*`arc init`/);
    expect(shop.calls()).toEqual([]);
    expect((await shop.arc(2, "doctor")).stdout).toContain(ADVICE);
    expect((await shop.arc(0, "init")).stdout).toContain("Edited   .prettierignore, so that Prettier ignores .arc/");
    await shop.arc(0, "run");
    expect([shop.landed(), shop.git("status", "--porcelain")]).toEqual([["S-1"], ""]);
  },
);

test("a file under paths.never gets no fix story either", async () => {
  const shop = shopWith({ files: { "vendor/a.js": "UNTIDY" }, config: { paths: { never: ["vendor"] } } });
  expect((await shop.arc(2, "run", "--baseline", "fix")).output).toContain("No agent may edit vendor/a.js");
  expect(shop.calls()).toEqual([]);
});

test("a fix story's own text stops the run before it is paid for", async () => {
  const findings = [{ title: "UNTIDY", severity: "high", detail: "Mend it" }];
  const shop = shopWith({ script: { review: [{ when: { nth: 1 }, reply: { findings } }] } });
  expect((await shop.arc(2, "run")).output).toContain(ADVICE);
  await shop.arc(2, "run");
  expect(shop.calls()).toHaveLength(1);
  await shop.arc(0, "init");
  await shop.arc(0, "run");
  expect(shop.landed()).toEqual(["S-1", "FIX-001"]);
});

const DECIDES = {
  when: { story: "S-1" },
  reply: { summary: "Done", decisions: [{ decision: "UNTIDY", rationale: "Because" }] },
};

test("in a story, the agent hears only of its own files, and its work is kept", async () => {
  const untidy = { when: { story: "S-2", attempt: 1 }, write: { "src/b.txt": "UNTIDY" } };
  const tidy = { when: { story: "S-2" }, write: { "src/b.txt": "tidy" } };
  const shop = shopWith({ stories: stories(2), script: { implement: [DECIDES, untidy, tidy] } });
  expect((await shop.arc(2, "run")).output).toContain(ADVICE);
  expect(shop.events("attempt_failed").map(({ detail }) => detail.trim())).toEqual(["[warn] ./src/b.txt"]);
  await shop.arc(0, "init");
  await shop.arc(0, "run");
  expect([shop.landed(), shop.calls().length]).toEqual([["S-1", "S-2"], 3]);
});

test("the final checks add no story for it", async () => {
  const shop = shopWith({ script: { implement: [DECIDES] } });
  expect((await shop.arc(2, "run", "--baseline", "fix")).output).toContain(ADVICE);
  expect(await shop.states()).toEqual({ "S-1": "passed" });
});

test("a commit hook's complaint costs no second attempt", async () => {
  const shop = shopWith({ config: { gates: {} }, script: { implement: [DECIDES] } });
  shop.write(".git/hooks/pre-commit", "#!/bin/sh\nsh format.sh\n", 0o755);
  expect((await shop.arc(2, "run")).output).toContain(ADVICE);
  expect(shop.calls()).toHaveLength(1);
});

test("an agent that stops the ignoring is told", async () => {
  const write = (text: string) => ({ ".prettierignore": text });
  const implement = [{ when: { attempt: 1 }, write: write("dist\n") }, { write: write(".arc/\n") }];
  const shop = shopWith({ backlog: UNTIDY_BACKLOG, files: write(".arc/\n"), script: { implement } });
  await shop.arc(0, "run");
  expect(shop.calls()).toHaveLength(2);
});

test("the user's other edit to the ignore file is never committed", async () => {
  const shop = shopWith({ backlog: UNTIDY_BACKLOG, stories: stories(2) });
  shop.write(".prettierignore", "dist\nmine\n");
  await shop.arc(0, "init");
  expect((await shop.arc(2, "run")).output).toMatch(/uncommitted changes.*\n {2}\.prettierignore/);
  await shop.arc(0, "run", "--worktree", "--story", "S-1");
  await shop.arc(0, "run", "--worktree");
  expect(shop.git("show", "feature/cart:.prettierignore")).toBe("dist\n.arc/\nCOPILOT.md");
  expect(shop.read(".prettierignore")).toBe("dist\nmine\n.arc/\nCOPILOT.md\n");
});

test("an export has neither ARC's files nor the edit that ignores them", async () => {
  const shop = shopWith({ config: { exportBranch: "clean" } });
  await shop.arc(0, "init");
  await shop.arc(0, "run");
  await shop.arc(0, "export");
  expect(shop.git("diff", "--name-only", "main", "clean")).toBe("src/S-1.txt");
});

test("a story's line in the ignore file survives a move from the worktree to the checkout", async () => {
  const ignored = "dist\n.arc/\nCOPILOT.md\ncoverage\n";
  const shop = shopWith({
    stories: stories(2),
    script: { implement: [{ when: { story: "S-1" }, write: { ".prettierignore": ignored } }] },
  });
  await shop.arc(0, "init");
  await shop.arc(0, "run", "--worktree", "--story", "S-1");
  await shop.arc(0, "run", "--no-worktree");
  expect([shop.read(".prettierignore"), shop.git("status", "--porcelain")]).toEqual([ignored, ""]);
});

test("init names a script that would not read the ignore file", async () => {
  const shop = shopWith({ files: { "package.json": '{"scripts":{"lint":"prettier -c . --ignore-path .gitignore"}}' } });
  expect((await shop.arc(0, "init")).stdout).toContain("The script lint gives Prettier another ignore file.");
});
