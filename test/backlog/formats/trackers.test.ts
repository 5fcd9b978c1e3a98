import { describe, expect, test } from "vitest";
import { criteriaOf, importFile, NO_CRITERIA } from "../support.ts";

const bead = (id, issue_type, links = {}, fields = {}) => ({
  id,
  title: id,
  status: "open",
  issue_type,
  dependencies: Object.entries(links).map(([depends_on_id, type]) => ({ depends_on_id, type })),
  ...fields,
});
const beads = (...issues) => importFile("issues.jsonl", issues.map((issue) => JSON.stringify(issue)).join("\n"));

describe("an epic", () => {
  test("is left out, and its stories stand in for it on both sides of a dependency", async () => {
    const { outline, stories, account } = await beads(
      bead("stove", "task"),
      bead("tea", "epic", { stove: "blocks", boil: "blocks" }, { description: "All about tea" }),
      bead("boil", "task", { tea: "parent-child" }),
      bead("brew", "task", { tea: "parent-child" }),
      bead("serve", "task", { tea: "blocks" }),
    );
    expect(outline).toEqual([
      "[ ] stove stove",
      "[ ] boil boil <- stove",
      "[ ] brew brew <- stove",
      "[ ] serve serve <- boil,brew",
    ]);
    expect(stories[1].extra.partOf).toEqual({ id: "tea", title: "tea", description: "All about tea" });
    expect(account[1]).toBe("Left out: 1 epic (tea).");
  });

  test("that is deferred defers its stories", async () => {
    const { outline } = await beads(
      bead("tea", "epic", {}, { status: "deferred" }),
      bead("boil", "task", { tea: "parent-child" }),
    );
    expect(outline).toEqual(["[-] boil boil"]);
  });

  test("by its title alone is skipped, with a warning", async () => {
    const { outline, warnings } = await beads(
      bead("a", "task", {}, { title: "Epic: Tea" }),
      bead("b", "task", { a: "parent-child" }),
    );
    expect(outline).toEqual(["[-] a Epic: Tea", "[ ] b b"]);
    expect(warnings).toContainEqual(expect.stringContaining("Story a is called an epic"));
  });

  test("alone in its file is named in the refusal", async () => {
    await expect(beads(bead("tea", "epic"))).rejects.toThrow("left out: 1 epic (tea)");
  });
});

test.each([
  ["Deferred", "[-]"],
  ["on_hold", "[-]"],
  ["Done (merged on Friday)", "[x]"],
  ["✅", "[x]"],
  ["Not done", "[ ]"],
  ["Ready for Dev", "[ ]"],
])("the status %s gives %s", async (status, box) => {
  const { outline, warnings } = await importFile("t.json", [{ id: 1, title: "Tea", status, criteria: ["It is hot"] }]);
  expect([outline, warnings]).toEqual([[`${box} 1 Tea`], []]);
});

test("Jira's rank outweighs its priority, and its own columns give no warning", async () => {
  const { stories, warnings, account } = await importFile("jira-ranked.csv");
  expect(stories.map(({ id, priority }) => [id, priority])).toEqual([
    ["CAFE-3", 2],
    ["CAFE-2", 1],
  ]);
  expect(warnings).toEqual([]);
  expect(account).toEqual([
    "Read jira-ranked.csv as a Jira export: 2 stories (1 done), 2 criteria, 0 dependencies.",
    "Left out: 1 epic (CAFE-1).",
  ]);
});

test("a slip in the column of a table of one's own is still named", async () => {
  const { warnings } = await importFile("t.csv", "Title,Priorty,Votes\nTea,1,3\n");
  expect(warnings).toEqual([NO_CRITERIA, expect.stringContaining('Did you mean "priority"?')]);
});

test("a subtask's criteria go into its story", async () => {
  const csv = "Issue key,Issue Type,Summary,Parent,Description\nA-1,Story,Tea,,\nA-2,Sub-task,Boil,A-1,AC: It is hot\n";
  expect((await importFile("t.csv", csv)).stories.map(criteriaOf)).toEqual([["It is hot"]]);
});

test.each([
  ["[T001] Boil", "T001"],
  ["[T001] Boil", "[t001]"],
  ["[T001] Boil", "Boil"],
  ["T-1: Boil", "T-1"],
  ["1.2 Boil", "1.2"],
  ["Boil (W7)", "W7"],
  ["Task 3 - Boil", "task 3"],
])("the title %s is found by %s", async (title, name) => {
  const { stories } = await importFile("t.json", [{ title }, { title: "Brew", dependsOn: [name] }]);
  expect(stories[1].dependsOn).toEqual(["US-001"]);
});

test("a second list of stories is named, and so are tests that can only fail", async () => {
  const { warnings } = await importFile("t.json", {
    tasks: [{ title: "Write a failing test for tea" }],
    bugs: [{ title: "Leak" }],
  });
  expect(warnings).toEqual([
    expect.stringContaining('The list "bugs" is only shown'),
    NO_CRITERIA,
    expect.stringContaining("can never pass a gate"),
  ]);
});

test.each([
  ["t.yaml", "tasks:\n  - title: Boil\n    parallel_group: 1\n  - title: Brew\n    parallel_group: 2\n"],
  [
    "t.json",
    {
      phases: [
        { name: "One", tasks: ["Boil"] },
        { name: "Two", tasks: ["Brew"] },
      ],
    },
  ],
  ["t.md", "## Phase 1\n### Water\n- [ ] Boil\n## Phase 2\n- [ ] Brew\n"],
  ["t.md", "## Setup\n- [ ] T001 Boil\n## Core\n- [ ] T002 Brew\n"],
])("the phases of %s become groups, and no dependencies", async (name, content) => {
  const { stories } = await importFile(name, content);
  expect(stories.map(({ parallelGroup, dependsOn }) => [parallelGroup, dependsOn])).toEqual([
    [1, []],
    [2, []],
  ]);
});

test("a task of Backlog.md waits for its open subtasks, unless one waits for it", async () => {
  const subtask = (id, fields) => ({ id, title: id, parent_task_id: "A", ...fields });
  const tasks = [
    { id: "A", title: "A" },
    subtask("A.1"),
    subtask("A.2", { status: "Done" }),
    subtask("A.3", { dependencies: ["A"] }),
  ];
  expect((await importFile("t.json", tasks)).stories[0].dependsOn).toEqual(["A.1"]);
});
