import { describe, expect, test } from "vitest";
import { criteriaOf, importFile } from "../support.ts";

describe("Markdown", () => {
  test("keeps Spec Kit's tests with what they test, and takes no box without a number for a task", async () => {
    const { stories, backlog, warnings } = await importFile("speckit.md");
    expect(criteriaOf(stories[2])).toEqual([
      "T003 [US1] Test that 950 cents shows 9.50",
      "T004 [US1] Format the prices",
    ]);
    expect(backlog.extra.checklist).toEqual(["The chef has read the menu"]);
    expect(warnings).toEqual([expect.stringMatching(/^speckit\.md:23:1: .*1 box without a number/)]);
  });

  test("asks only for the open subtasks of a story", async () => {
    const [, prices, bill] = (await importFile("kiro.md")).stories;
    expect([criteriaOf(prices), prices.extra, bill.extra]).toEqual([
      ["2.2 Format the prices"],
      { finishedSubtasks: ["2.1 Add the column"] },
      { optionalSubtasks: ["3.2 Write property tests"] },
    ]);
  });

  test("takes the boxes under a story's heading as its criteria", async () => {
    const text =
      "# PRD: Tea\n## User Stories\n### US-1: Brew\n- [x] Hot\n### US-2: Pour\nAs a guest\n#### Criteria\n- [ ] No spill\n- [ ] Full\n## Release\n- [ ] Announce it\n";
    const { outline, stories } = await importFile("prd.md", text);
    expect(outline).toEqual(["[x] US-1 Brew", "[ ] US-2 Pour"]);
    expect(stories[1].extra).toEqual({ checklist: ["Announce it"] });
    expect([stories[1].description, ...criteriaOf(stories[1])]).toEqual(["As a guest", "No spill", "Full"]);
  });

  test("reads boxes as people type them, and only [x] as done", async () => {
    const text = "[ ] Bare\n-[x] Tight\n\nText\n\n    * [~] Indented\n\n1. [] Numbered\n2. [a link](x)\n";
    expect((await importFile("todo.md", text)).outline).toEqual([
      "[ ] US-001 Bare",
      "[x] US-002 Tight",
      "[ ] US-003 Indented",
      "[ ] US-004 Numbered",
    ]);
  });

  test("nests a task that is indented too far, or with no-break spaces", async () => {
    const { stories } = await importFile(
      "todo.md",
      "- [x] Tea\n        - [ ] Boil\n        - [ ] Brew\n\u00a0\u00a0-\u00a0[ ] Pour\n",
    );
    expect(stories.map(criteriaOf)).toEqual([["Boil", "Brew", "Pour"]]);
  });

  test("says when a code block holds boxes", async () => {
    expect((await importFile("checklist.md")).warnings).toEqual([
      "checklist.md:15:1: The boxes in this code block are not tasks.",
    ]);
  });

  test("gives the text around the tasks to the backlog", async () => {
    expect((await importFile("checklist.md")).backlog).toMatchObject({
      project: "Café",
      description: "Everything for the opening.",
      outOfScope: ["Delivery"],
    });
  });
});

test.each(["tasks.md", "tasks.txt"])("a terminal's colours in %s hide no task", async (name) => {
  const text = "\x1b[32m- [x] Set the table\x1b[0m\n- \x1b[1m[ ]\x1b[0m Serve the \x1b[31msoup\x1b[0m\n";
  expect((await importFile(name, text)).outline).toEqual(["[x] US-001 Set the table", "[ ] US-002 Serve the soup"]);
});
