import { describe, expect, test } from "vitest";
import { importOver } from "../../../src/backlog/formats/import.ts";
import { openSource } from "../../../src/backlog/reading.ts";
import { criteriaOf, importFile, outline } from "../support.ts";

const plan = (...lines) => importFile("plan.md", `${lines.join("\n")}\n`);
const outlineOf = async (...lines) => (await plan(...lines)).outline;
const issues = (...records) =>
  importFile(
    "issues.jsonl",
    records.map((each) => JSON.stringify({ title: each.id, issue_type: "task", ...each })).join("\n"),
  );

describe("an overview of a plan's stories", () => {
  const stories = ["## Details", "### Task 1: Boil", "- It is hot", "### Task 2: Brew", "- It is brown"];

  test.each([
    "- [x] Task 1: Boil the water\n- [ ] Task 2: Brew",
    "- [x] 1. Boil\n- [ ] 2. Brew",
    "- [x] [Task 1: Boil](#task-1-boil)\n- [ ] [Task 2: Brew](#task-2-brew)",
    "| Task | Title | Parallel | Status |\n|-|-|-|-|\n| 1 | Boil | | ✅ Done |\n| 2 | Brew | ✅ | To do |",
  ])("as %j tells what is done, and adds none", async (overview) => {
    expect(await outlineOf("# Tea", "## Progress", overview, ...stories)).toEqual(["[x] 1 Boil", "[ ] 2 Brew"]);
  });

  test("may be a box above each heading, which is no part of the story before", async () => {
    const story = (mark, name, needs) =>
      `- [${mark}] ${name}\n\n# ${name}\n### Acceptance\n- It works\n### Dependencies\n${needs}\n`;
    expect(await outlineOf(story("x", "TEA-1: Boil", "None"), story(" ", "TEA-2: Brew", "- TEA-1"))).toEqual([
      "[x] TEA-1 Boil",
      "[ ] TEA-2 Brew <- TEA-1",
    ]);
  });

  test("is not a list that only shares their numbers", async () => {
    expect(await outlineOf("- [x] 1. Shop", ...stories)).toEqual(["[x] 1 Shop", "[ ] 1-2 Boil", "[ ] 2 Brew"]);
  });
});

describe("open work", () => {
  test.each([
    "Show ✅ beside paid orders",
    "Count (completed) orders",
    "Brew\nStatus: Done, except the tests",
    "Brew\nStatus: Complete 40%",
    "Brew\n**Acceptance criteria:**\n- It is hot\n\n**Definition of Ready:**\n- [x] Estimated",
    "Brew\n### Task 1.1: Boil\n- [x] Fill\n### Task 1.2: Pour\nFrom the left",
  ])("stays open in the story %j", async (story) => {
    expect(await outlineOf(`## Story 1: ${story}`)).toEqual([`[ ] 1 ${story.split("\n")[0]}`]);
  });

  test("needs no box in a numbered list whose finished tasks have one", async () => {
    expect(await outlineOf("## Tea", "1. [x] Boil", "2. Brew", "## Cake", "3. Bake", "## Notes", "1. Be kind")).toEqual(
      ["[x] US-001 Boil", "[ ] US-002 Brew", "[ ] US-003 Bake"],
    );
  });

  test("is not put off by a heading that only starts with such a word", async () => {
    expect(await outlineOf("## Deferred loading", "- [ ] Load late")).toEqual(["[ ] US-001 Load late"]);
  });

  test("is found under a tagged heading, and a tag may put it off", async () => {
    expect(
      await outlineOf("## [UI] Story 1: Boil", "## [CANDIDATE] Story 2: Brew", "## Story 3: Pour (future)"),
    ).toEqual(["[ ] 1 Boil", "[-] 2 Brew", "[-] 3 Pour"]);
  });
});

test.each([
  ["### Task 1: Boil ✅\n- [ ] Fill", "marked as done is not built, even with open boxes: 1."],
  ["## Tea\nStatus: Complete\n- [ ] 7. Boil", "marked as done is not built, even with open boxes: 7."],
  ["- [ ] 1. Tea\n  - [x] 1.1 Boil", "even when all its subtasks are ticked: 1."],
  ["## Stories\n1. Boil\n2. Brew\n## Compatibility\n- [x] Old pots fit", '"Stories" gave no story.'],
  ["## Tea\n**Stories**:\n1. Boil\n## Scope\n- [x] New feature", '"Stories" gave no story.'],
])("the plan %j gives a warning", async (text, warning) => {
  expect((await plan(text)).warnings).toContainEqual(expect.stringContaining(warning));
});

test("a plan is read whatever is wrong with its front matter", async () => {
  expect(await outlineOf("---", "status: [draft", "---", "- [ ] Brew")).toEqual(["[ ] US-001 Brew"]);
});

test("boxes for a person to try by hand are left out", async () => {
  const { outline, account } = await plan("- [ ] Brew", "## Manual testing checklist", "- [ ] It tastes right");
  expect([outline, account[1]]).toEqual([["[ ] US-001 Brew"], 'Left out: 1 box under "Manual testing checklist".']);
});

test.each([
  ["## Task 1: Tea tests\nExpected: FAIL, no module\n## Task 2: Tea\nExpected: PASS", 1],
  ["## Task 1: Tea tests\nExpected: FAIL\n\nExpected: 3 passing\n## Task 2: Cake", 2],
  ["## Tests first\n### Units (without implementation)\n- [ ] T001 Test a\n## Core\n- [ ] T002 Build a", 1],
])("tests that are left failing in %j make %i stories with what follows", async (text, amount) => {
  expect(await outlineOf(text)).toHaveLength(amount);
});

test("the bullets that explain a story's file are no criteria", async () => {
  const [story] = (await plan("# Story 1.1: Brew", "## Description", "- The old pot leaked")).stories;
  expect([criteriaOf(story), story.description]).toEqual([[], "- The old pot leaked"]);
});

describe("an issue", () => {
  test.each([
    ["As a guest I get tea. AC: it is hot.", ["it is hot."]],
    [String.raw`## Acceptance criteria\n- It is hot\n- It is sweet`, ["It is hot", "It is sweet"]],
    ["Critères d'acceptation :\n- Il est chaud", ["Il est chaud"]],
    ["## Acceptance criteria\n- TBD", []],
  ])("with the description %j has the criteria %j", async (description, criteria) => {
    expect((await issues({ id: "tea", description }, { id: "cake" })).stories.map(criteriaOf)).toEqual([criteria, []]);
  });

  test("that records a merge is left out", async () => {
    const { outline, account } = await issues({ id: "tea" }, { id: "m", issue_type: "merge-request" });
    expect([outline, account[1]]).toEqual([["[ ] tea tea"], "Left out: 1 workflow record (m)."]);
  });

  test("is named when it is an open epic with no stories, or part of a cancelled one", async () => {
    const { outline, warnings } = await issues(
      { id: "idea", issue_type: "epic" },
      { id: "past", issue_type: "epic", status: "closed" },
      { id: "gone", issue_type: "epic", status: "cancelled" },
      { id: "tea", parent: "gone", dependsOn: ["past"], acceptance: "It is hot" },
    );
    expect(outline).toEqual(["[ ] tea tea"]);
    expect(warnings).toEqual([
      expect.stringMatching(/open epic with no story.*: idea\.$/),
      expect.stringContaining("Story gone is cancelled"),
      expect.stringMatching(/part of a cancelled issue.*: tea\.$/),
    ]);
  });
});

test("a table's labels are a list, its formula guards are no text, and its totals are no story", async () => {
  const csv = 'Title,Labels,Description\nTea,"epic,ui",\nBoil,ui,\'- [ ] It is hot\nTotal,,\n';
  const { outline, stories, account } = await importFile("t.csv", csv);
  expect([outline, criteriaOf(stories[1])]).toEqual([["[-] US-001 Tea", "[ ] US-002 Boil"], ["It is hot"]]);
  expect(account[1]).toBe("Left out: the row of totals in line 4.");
});

test.each([
  [2, "[x] US-003 Tea"],
  [1, "[ ] US-003 Tea"],
])("of two boxes that have become criteria, %i had passed, which gives %s", async (passed, story) => {
  const boxes = "- [ ] It is hot\n- [ ] It is sweet\n";
  const { backlog: current } = await plan("# Drinks", boxes);
  for (const each of current.stories.slice(0, passed)) each.passes = true;
  current.importedFrom = { file: "plan.md", digest: "0" };
  const { source } = openSource(Buffer.from(`# Tea\n## Acceptance criteria\n${boxes}`), "plan.md");
  const { backlog } = await importOver(
    { current, archived: () => [], reverted: async () => new Set() },
    source,
    "plan.md",
  );
  expect([backlog.branchName, outline(backlog.stories)[0]]).toEqual(["feature/drinks", story]);
});
