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
    expect(stdout).toContain("| FIX-001: Totals overflow | fixed |");
    expect(stdout).toContain("| S-1 | Chose for S-1 | Because of S-1 |");
  }
  expect(there.stdout).toContain("| unknown | unknown | unknown | unknown |");
  expect((await inClone()).code).toBe(0);
  expect([box.has("../clone/.arc/logs/report.html"), box.git("-C", "../clone", "status", "--porcelain")]).toEqual([
    true,
    "",
  ]);
});

test("before any run it writes where -o says, and refuses a folder", async () => {
  const box = new Sandbox();
  await box.arc(0, "report", "-o", "../out/new.html");
  expect(box.read("../out/new.html")).toContain("0 of 2 stories passed");
  expect((await box.arc(2, "report", "-o", "src")).stderr).toContain("src/report.html");
});
