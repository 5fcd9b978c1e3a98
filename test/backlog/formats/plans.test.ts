import { describe, expect, test } from "vitest";
import { criteriaOf, importFile } from "../support.ts";

const plan = (...lines) => importFile("plan.md", `${lines.join("\n")}\n`);
const outlineOf = async (...lines) => (await plan(...lines)).outline;

describe("what is not built", () => {
  test.each([
    "## Out of scope\n- [ ] Coffee",
    "## 7. Non-Goals (v1)\n### Drinks\n- [ ] Coffee",
    "**Out of Scope:**\n- [ ] Coffee",
    "- Out of scope:\n  - [ ] Coffee",
    "## ✅ Success Criteria\n- [ ] Guests return",
    "## DEFINITION OF DONE\n- [ ] Tests pass",
    "- [ ] ~~Coffee~~",
    "- [ ] 2. ~~Coffee~~ (dropped)",
    "- [ ] <del>Coffee</del> - no machine",
    "## Out of scope\n### Task 2: Coffee\n- [ ] Grind",
  ])("%j gives no story, and the account says so", async (aside) => {
    const { outline, account } = await plan("# Tea", "## Now", "- [ ] Brew", aside);
    expect(outline).toEqual(["[ ] US-001 Brew"]);
    expect(account[1]).toMatch(/^Left out: 1 (box|task) (under "|struck out)/);
  });

  test("tasks go on after a list that is out of scope, which the agent is told of", async () => {
    const { outline, backlog } = await plan(
      "## Out of scope",
      "- [ ] Coffee",
      "## Tasks",
      "**Success criteria:**",
      "- [ ] Joy",
      "",
      "**To do:**",
      "- [ ] Brew",
    );
    expect([outline, backlog.outOfScope]).toEqual([["[ ] US-001 Brew"], ["Coffee"]]);
  });

  test("a word that is struck out leaves its task, and a struck subtask keeps nothing open", async () => {
    expect(await outlineOf("- [ ] ~~Coffee~~ Tea", "- [x] Pour", "  - [ ] ~~Spill~~", "- [x] ~~Boil~~")).toEqual([
      "[ ] US-001 ~~Coffee~~ Tea",
      "[x] US-002 Pour",
      "[x] US-003 Boil",
    ]);
  });

  test.each([
    "## Future work\n- [ ] Coffee",
    "- [ ] Coffee\n  - Status: deferred",
    "## Phase 2 (deferred)\n- [ ] Coffee",
  ])("%j is kept as skipped", async (later) =>
    expect(await outlineOf("- [ ] Brew", later)).toEqual(["[ ] US-001 Brew", "[-] US-002 Coffee"]),
  );

  test("a file with nothing else is refused, with the reason", async () => {
    await expect(plan("# Tea", "## Out of scope", "- [ ] Coffee")).rejects.toThrow('1 box under "Out of scope"');
  });
});

describe("what is done", () => {
  test.each([
    "- [✓] Boil",
    "- [✔️] Boil",
    "- [✅] Boil",
    "- ✅ Boil",
    "☑ Boil",
    "- [ ] Boil\n  Status: done",
    "- [ ] Boil\n  - **Status:** ✅ Complete",
  ])("%j is", async (task) =>
    expect(await outlineOf(task, "- ☐ Brew")).toEqual(["[x] US-001 Boil", "[ ] US-002 Brew"]),
  );

  test("a tick that only adorns a task's bullets finishes nothing", async () => {
    expect((await plan("- [ ] Brew", "  - ✅ It is hot")).stories.map(criteriaOf)).toEqual([["✅ It is hot"]]);
  });

  test.each([
    ["Boil\nStatus: Done\n- [ ] Fill", "x"],
    ["Boil\n**Status**: In progress\n- [x] Fill", " "],
    ["Boil\n#### Status\n\nCompleted on Friday", "x"],
    ["Boil ✅", "x"],
    ["Boil [DONE]", "x"],
    ["Boil — ✅ COMPLETE", "x"],
    ["Boil\n- The kettle has:\n  - status: done", " "],
  ])("the task %j has the box [%s]", async (task, mark) => {
    expect(await outlineOf(`### Task 1: ${task}`)).toEqual([`[${mark}] 1 Boil`]);
  });
});

describe("a heading", () => {
  test.each([
    ["Task 2a: Brew", "2a"],
    ["TASK 2.1b - Brew", "2.1b"],
    ["**Task #3:** Brew", "3"],
    ["Task A: Brew", "A"],
    ["🔥 Story 1-2 — Brew", "1-2"],
    ["T004 [P] Brew", "T004"],
    ["[TEA-4] Brew\nStatus: open", "TEA-4"],
    ["Task 5 Brew\n- [ ] Fill", "5"],
  ])("%j is the story %s", async (heading, id) => {
    expect(await outlineOf("# Plan", `## ${heading}`, "## Task 3 in hindsight", "Text")).toEqual([`[ ] ${id} Brew`]);
  });

  test("of an epic is no story, even with an id", async () => {
    expect(await outlineOf("## EPIC-1: Tea", "### US-1: Boil", "- [ ] Hot", "### US-2: Brew")).toEqual([
      "[ ] US-1 Boil",
      "[ ] US-2 Brew",
    ]);
  });

  test("has neither files nor steps as criteria, and the agent is shown both", async () => {
    const body = [
      "**Files:**",
      "- Create: `src/tea.js`",
      "",
      "- [ ] **Step 1: See the test fail**",
      "- [ ] **Step 2: Commit**",
    ];
    const [story] = (await plan("### Task 1: Brew", ...body)).stories;
    expect([criteriaOf(story), story.description]).toEqual([["Brew"], body.join("\n")]);
  });

  test("of a phase with criteria and no tasks is a story, with a warning", async () => {
    const phase = (name, mark) => [
      `## Phase ${name}`,
      "### Changes",
      "Text",
      "### Success Criteria:",
      "#### Automated:",
      `- [${mark}] It works`,
    ];
    const { outline, stories, warnings } = await plan("# Tea", ...phase("1: Boil", "x"), ...phase("2: Brew", " "));
    expect([outline, criteriaOf(stories[1])]).toEqual([["[x] phase-1 Boil", "[ ] phase-2 Brew"], ["It works"]]);
    expect(warnings).toEqual([expect.stringContaining("are taken for stories")]);
  });

  test("is found beside an example in JSON", async () => {
    expect(await outlineOf("## Task 1: Brew", "```json", '{ "tea": 1 }', "```")).toEqual(["[ ] 1 Brew"]);
  });
});

describe("the criteria", () => {
  test("of a box are those that it lists, and not its files", async () => {
    const { stories } = await plan(
      "- [ ] Brew",
      "  - Files:",
      "    - tea.js",
      "  - Acceptance criteria:",
      "    - [x] It is hot",
      "    - [ ] It is sweet",
      "- [ ] Pour",
      "  - Modify: `src/pot.js`",
      "  - Nothing spills",
    );
    expect(stories.map(criteriaOf)).toEqual([["It is hot", "It is sweet"], ["Nothing spills"]]);
    expect(stories[1].implementationNotes).toEqual(["Modify: `src/pot.js`"]);
  });

  test("of a section go to its last open story", async () => {
    const { stories } = await plan(
      "## Tea",
      "- [ ] Boil",
      "- [ ] Brew",
      "### Acceptance criteria",
      "- [ ] It is hot",
      "## Cake",
      "- [ ] Bake",
    );
    expect(stories.map(criteriaOf)).toEqual([["Boil"], ["Brew", "It is hot"], ["Bake"]]);
  });

  test.each(["backlog-md.md", "bmad-story.md", "bmad-epics.md", "jira-ranked.csv"])(
    "of %s are its two",
    async (name) => {
      const story = (await importFile(name)).stories.find(({ passes }) => !passes);
      expect(criteriaOf(story)).toEqual([
        expect.stringMatching(/950 cents.*9\.50/),
        expect.stringMatching(/free dish.*0\.00$/),
      ]);
    },
  );
});

describe("a file that is one story", () => {
  test("keeps its tasks as notes", async () => {
    const [story] = (await importFile("bmad-story.md")).stories;
    expect(story.description).toMatch(/^\*\*As a\*\* guest.*choose\.$/);
    expect(story.implementationNotes).toEqual([
      "Tasks / Subtasks\n- [ ] Task 1: Format the prices (AC: 1, 2)\n  - [ ] Round half up",
    ]);
  });

  test("may be an issue with nothing but a title and criteria", async () => {
    const { outline, stories } = await plan(
      "# Brew tea",
      "## Acceptance criteria",
      "- [ ] It is hot",
      "- [ ] It is sweet",
    );
    expect([outline, criteriaOf(stories[0])]).toEqual([["[ ] US-001 Brew tea"], ["It is hot", "It is sweet"]]);
  });

  test("may lack quotes in its front matter, but a fault there is pointed at", async () => {
    expect(await outlineOf("---", "id: task-1", "title: CLI: brew", "status: Done", "assignee: @chef", "---")).toEqual([
      "[x] task-1 CLI: brew",
    ]);
    await expect(plan("---", "id: task-1", "status: [open", "---")).rejects.toThrow(
      /plan\.md:\d:\d+: This is not valid YAML/,
    );
  });
});

describe("tests that must fail first", () => {
  const tddPhases = [
    "## Phase 1: Tests First (TDD)",
    "### Contracts",
    "- [ ] T001 Test a",
    "### Flows",
    "- [ ] T002 Test b",
    "## Phase 2: Core",
    "### Models",
    "- [ ] T003 Build a",
    "### Services",
    "- [ ] T004 Build b",
    "## Phase 3: Polish",
    "- [ ] T005 Tidy",
  ];

  test("join all of the next phase", async () => {
    const { stories, warnings } = await plan(...tddPhases);
    expect(stories.map((story) => criteriaOf(story).map((text) => text.slice(0, 4)))).toEqual([
      ["T001", "T002", "T003", "T004"],
      ["T005"],
    ]);
    expect(warnings).toEqual([expect.stringMatching(/^plan\.md:3:1: These tests must fail first/)]);
  });

  test("join the next task, and what depended on that follows", async () => {
    const { outline, stories } = await plan(
      "- [ ] 1. Write a failing test for tea",
      "- [ ] 2. Brew",
      "  - Depends on: 1",
      "- [ ] 3. Pour",
      "  - Depends on: 2",
    );
    expect([outline, criteriaOf(stories[0])]).toEqual([
      ["[ ] 1 Brew", "[ ] 3 Pour <- 1"],
      ["Write a failing test for tea", "Brew"],
    ]);
  });

  test.each([
    "## Tests\n- [ ] Test that a bad login should fail",
    "## Fix failing tests\n- [ ] Mend the clock",
    "- [ ] Write a failing test and make it pass",
    "## Core (TDD)\n- [ ] Boil",
  ])("are not seen in %j", async (first) => {
    expect(await outlineOf(first, "## Next", "- [ ] Brew")).toHaveLength(2);
  });
});
