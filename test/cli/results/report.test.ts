import { expect, test } from "vitest";
import { Sandbox, story } from "../../support/sandbox.ts";

const SPEC = `# Cart
## Functional requirements
- FR-1: The cart MUST add up its items.
- FR-2: The cart MUST keep its items overnight.
## Acceptance criteria
- AC-1 (FR-1): Given two items, when I look, then I see their sum.
`;

test("the report tells of a real run, and a fresh clone's has the same proofs and no figures", async () => {
  const finding = {
    title: "Totals overflow",
    severity: "high",
    detail: "Past a billion",
    acceptanceCriteria: ["Mended"],
  };
  const box = new Sandbox({
    backlog: { spec: "spec.md" },
    files: { "spec.md": SPEC },
    stories: [
      story("S-1", { acceptanceCriteria: [{ text: "It adds up", verify: "test -f src/S-1.txt", covers: ["AC-1"] }] }),
    ],
    script: {
      implement: [{ when: { nth: 1 }, write: { "src/S-1.txt": "BUG\n" } }],
      review: [{ when: { nth: 1 }, reply: { findings: [finding] } }],
    },
  });
  await box.arc(0, "run");
  expect((await box.arc(0, "report")).stdout).toContain(box.path(".arc/logs/report.html"));
  const page = box.read(".arc/logs/report.html");
  for (const text of [
    "2 of 2 stories passed; the review is clean",
    "Attempt 1 was refused",
    "src/S-1.txt:1:BUG",
    "rotation at 80%",
    "Cost by model",
  ]) {
    expect(page).toContain(text);
  }

  box.git("clone", "--quiet", ".", "../clone");
  const inClone = (...args: string[]) => box.start(["report", ...args], box.path("../clone/src")).done;
  const [here, there] = [await box.arc(0, "report", "--markdown"), await inClone("--markdown")];
  for (const { stdout } of [here, there]) {
    expect(stdout).toContain("| S-1 | It adds up | command | test -f src/S-1.txt |");
    expect(stdout).toMatch(/\| FR-1: .* \| command \| S-1 \|\n\| FR-2: .* \| uncovered \|/);
    expect(stdout).toContain("| S-1 | Chose for S-1 | Because of S-1 |");
  }
  expect(here.stdout).toMatch(/^\*\*Ready, with reservations.*\| FIX-001: Totals overflow \| fixed \|/s);
  expect(there.stdout).toMatch(/^\*\*Not ready.*\| FIX-001: Totals overflow \| fix landed \|/s);
  expect(there.stdout).toContain("| unknown | unknown | unknown | unknown |");
  expect((await inClone()).code).toBe(0);
  expect(box.git("-C", "../clone", "status", "--porcelain")).toBe("");
  expect(box.read("../clone/.arc/logs/report.html")).toMatch(/<mark data-n="1">FIX-001<.*<ins data-n="1">FIX-001</s);
});

test("before any run it writes where -o says, and refuses a folder", async () => {
  const box = new Sandbox();
  await box.arc(0, "report", "-o", "../out/new.html");
  expect(box.read("../out/new.html")).toContain("0 of 2 stories passed");
  expect((await box.arc(2, "report", "-o", "src")).stderr).toContain("src/report.html");
});

test("failed work is shown without its secrets, with commands that reach a named feature in a worktree", async () => {
  const key = `-----BEGIN PRIVATE KEY-----\n${"key4".repeat(16)}\n`;
  const write = {
    "src/work.txt": `the work\n${"x".repeat(395)}agents-own-secret\n`,
    ".env": "A=env-value\n",
    "id.pem": key,
  };
  const backlog = { project: "shop", branchName: "feature/pay", userStories: [story("P-1")] };
  const box = new Sandbox({
    config: { attempts: 1 },
    agent: { env: { SHOP_TOKEN: "agents-own-secret" } },
    files: { ".arc/features/pay/aes.json": JSON.stringify(backlog) },
    script: { implement: [{ write }] },
  });
  await box.arc(1, "run", "--feature", "pay", "--worktree");
  const { stdout } = await box.arc(0, "report", "--feature", "pay", "-o", "-");
  for (const text of [">the work<", "id.pem", "arc run --detach --feature pay", "arc restore --feature pay P-1"])
    expect(stdout).toContain(text);
  expect(stdout).not.toMatch(/xagent|env-value|key4/);
  const [, command] = /<kbd>git (show --first-parent .*?)</.exec(stdout);
  expect(box.git(...command.split(" "))).toContain("+the work");
});

test("a story shows each of its commits until it is reverted, and a person's own commit stands apart", async () => {
  const box = new Sandbox({ script: { implement: [{ when: { nth: 3 }, write: { "src/again.txt": "redone\n" } }] } });
  await box.arc(0, "run", "--no-review");
  await box.arc(0, "redo", "S-1", "Once more");
  await box.arc(0, "run", "--no-review");
  await box.arc(0, "revert", "S-2");
  box.write("src/mine.txt", "by hand\n");
  box.commit("My own");
  const { stdout } = await box.arc(0, "report", "-o", "-");
  expect([...stdout.matchAll(/<ins data-n="1">(.*?)<|id="(others)"/g)].map(([, line, id]) => line ?? id)).toEqual([
    "S-1",
    "redone",
    "others",
    "by hand",
  ]);
  expect(stdout).toContain('Reverted: <a href="#story-1">S-2</a>');
});

test("--open hands the page to the system's opener, and says so when it cannot", async () => {
  const box = new Sandbox();
  const openWith = (script: string) => {
    for (const name of ["open", "xdg-open"]) box.write(`../bin/${name}`, `#!/bin/sh\n${script}\n`, 0o755);
    return box.arc(0, "report", "--open", "-o", "my page.html");
  };
  expect((await box.arc(0, "report", "--open")).stderr).toContain("open is not on PATH");
  expect((await openWith("exit 3")).stderr).toContain("exited with 3");
  expect((await openWith('cp "$1" "$HOME/opened"')).stderr).toBe("");
  expect(box.read("../opened")).toBe(box.read("my page.html"));
  expect((await box.arc(2, "report", "--open", "-o", "-")).stderr).toContain("--open needs a file");
});
