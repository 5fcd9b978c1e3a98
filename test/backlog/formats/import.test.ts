import { describe, expect, test } from "vitest";
import { aesBytes } from "../../../src/backlog/formats/write.ts";
import { aesSchema } from "../../../src/backlog/schema.ts";
import { criteriaOf, fixture, importFile, NO_CRITERIA, parse, SAVED_FORMS } from "../support.ts";

const MENU = "List the café’s menu";
const PRICES = "Show prices in €";
const FORMATS = {
  "prd.json": [`[x] 1 ${MENU}`, `[ ] 2 ${PRICES} <- 1`],
  "taskmaster.json": [`[x] 1 ${MENU}`, `[ ] 2 ${PRICES} <- 1`, "[ ] 4 Print the bill <- 2"],
  "beads.jsonl": [`[x] cafe-a1 ${MENU}`, `[ ] cafe-b2 ${PRICES} <- cafe-a1`, "[ ] cafe-c3 Print the bill"],
  "github.json": [`[x] 7 ${MENU}`, `[ ] 9 ${PRICES} <- 7`],
  "ralphy.yaml": [`[x] US-001 ${MENU}`, `[ ] US-002 ${PRICES}`],
  "jira.csv": [`[x] CAFE-1 ${MENU}`, `[ ] CAFE-2 ${PRICES}, with tax <- CAFE-1`],
  "sheet.csv": [`[x] 1 ${MENU}`, `[ ] 2 ${PRICES} <- 1`, "[ ] 3 Print the bill <- 1,2"],
  "speckit.md": [
    "[x] T001 Phase 1: Setup",
    "[ ] T002 Phase 1: Setup",
    "[ ] T003 Phase 2: User Story 1 - See prices in €",
  ],
  "kiro.md": [`[x] 1 ${MENU}`, `[ ] 2 ${PRICES}`, "[x] 3 Print the bill"],
  "checklist.md": [`[x] US-001 ${MENU}`, `[ ] US-002 ${PRICES}, with tax <- US-001`],
  "backlog-md.md": [`[ ] CAFE-2 ${PRICES}`],
  "bmad-story.md": [`[ ] 1.2 ${PRICES}`],
  "bmad-epics.md": [`[x] 1.1 ${MENU}`, `[ ] 1.2 ${PRICES} <- 1.1`],
  "plan.md": [`[x] 1 ${MENU}`, `[ ] 2a ${PRICES} <- 1`],
  "jira-ranked.csv": [`[ ] CAFE-3 ${PRICES}`, `[x] CAFE-2 ${MENU}`],
};

describe.each(Object.entries(FORMATS))("%s", (name, expected) => {
  test("gives its stories, with or without its extension", async () => {
    expect((await importFile(name)).outline).toEqual(expected);
    expect((await importFile("backlog.txt", fixture(name))).outline).toEqual(expected);
  });

  test("gives the same backlog however it was saved", async () => {
    const { backlog } = await importFile(name);
    const forms = { ...SAVED_FORMS, fenced: (text: string) => `\`\`\`\n${text}\`\`\`\n` };
    for (const [form, save] of Object.entries(forms))
      expect((await importFile(name, save(fixture(name)))).backlog, form).toEqual(backlog);
  });

  test("is written as an AES that fits the schema and reads back the same", async () => {
    const { backlog } = await importFile(name);
    expect(aesSchema.safeParse(JSON.parse(aesBytes(backlog).toString())).error).toBeUndefined();
    expect(parse(aesBytes(backlog)).backlog).toEqual(backlog);
  });
});

test.each(Object.keys(FORMATS).filter((name) => !name.includes(".json")))(
  "%s is read alike in any letter case",
  async (name) => {
    const shapeOf = async (text) =>
      (await importFile(name, text)).stories.map((story) => [
        story.passes,
        story.priority,
        story.dependsOn.length,
        criteriaOf(story).length,
      ]);
    const text = fixture(name);
    for (const recased of [text.toUpperCase(), text.toLowerCase()])
      expect(await shapeOf(recased)).toEqual(await shapeOf(text));
  },
);

describe("the list of stories", () => {
  const task = { name: "Export", done: false };

  test.each([
    ["at the root", [task]],
    ["under any key", { chores: [task] }],
    ["under a wrapper", { data: { Issues: [task] } }],
    ["in phases", { phases: [{ name: "One", tasks: [task] }] }],
    ["in epics that are called features", { features: [{ name: "One", stories: [task] }] }],
    ["under their ids", { tasks: { "US-001": task } }],
    ["as plain texts", { todos: ["Export"] }],
    ["alone in the file", { id: "US-001", ...task }],
  ])("is found %s", async (_where, content) => {
    expect((await importFile("work.json", content)).outline).toEqual(["[ ] US-001 Export"]);
  });

  test("is found in an array that was saved as JSON Lines", async () => {
    expect((await importFile("work.jsonl", [task])).outline).toEqual(["[ ] US-001 Export"]);
  });

  test("is that of the tag master, of the tag that is asked for, or of the first, and the others are named", async () => {
    expect((await importFile("taskmaster.json")).warnings[0]).toMatch(/"master".*--tag: drinks/);
    const drinks = await importFile("taskmaster.json", undefined, "drinks");
    expect([drinks.outline, drinks.backlog.branchName]).toEqual([["[ ] 1 List the teas"], "feature/taskmaster-drinks"]);
    expect((await importFile("t.json", fixture("taskmaster.json").replace("master", "food"))).outline).toEqual(
      drinks.outline,
    );
    await expect(importFile("taskmaster.json", undefined, "food")).rejects.toThrow("Its tags are drinks, master");
  });

  test.each([
    ["empty.json", { tasks: [] }],
    [
      "package.json",
      { name: "shop", description: "A shop", scripts: { test: "vitest" }, contributors: [{ name: "Team" }] },
    ],
    ["log.jsonl", '{"at":1}\n{"at":2}\n'],
    ["figures.csv", "year,sales\n2020,4\n"],
    ["spec.md", "# Spec\n\n### FR-1: Totals\n\n- They add up\n"],
    ["cancelled.yaml", "- title: Fax\n  status: cancelled\n"],
  ])("is missed in %s", async (name, content) => {
    await expect(importFile(name, content)).rejects.toThrow(/no stories/i);
  });
});

describe("an import", () => {
  test("renames a duplicate id, and generates missing ones that nobody has", async () => {
    const { outline, warnings } = await importFile("t.json", [
      { id: "US-001", title: "a" },
      { id: "US-001", title: "b" },
      { title: "c" },
    ]);
    expect(outline).toEqual(["[ ] US-001 a", "[ ] US-001-2 b", "[ ] US-002 c"]);
    expect(warnings).toEqual([
      NO_CRITERIA,
      "t.json:7:11: The id US-001 is used more than once. This story is now US-001-2.",
    ]);
  });

  test("finds a dependency by an issue number or a title, and drops one that names nothing", async () => {
    const tasks = [
      { id: "A", title: "Log in", issue: { number: 59 }, blocks: ["D"] },
      { id: "B", title: "b", blockedBy: ["#59", "60"] },
      { id: "C", title: "c", depends_on: "log in", blockedBy: "b" },
      { id: "D", title: "d" },
    ];
    const { outline, warnings } = await importFile("t.json", tasks);
    expect(outline).toEqual(["[ ] A Log in", "[ ] B b <- A", "[ ] C c <- A,B", "[ ] D d <- A"]);
    expect(warnings).toEqual([NO_CRITERIA, expect.stringContaining("Story B depends on 60")]);
  });

  test("refuses a cycle, since it cannot know which dependency is wrong", async () => {
    await expect(
      importFile("t.yaml", "- {id: a, title: A, deps: [b]}\n- {id: b, title: B, deps: [a]}"),
    ).rejects.toThrow(/^t\.yaml:1:27: .*a → b → a/);
  });

  test("says which stories it leaves out, and which statuses it does not know", async () => {
    const { outline, warnings } = await importFile(
      "t.csv",
      "Title,Status,Owner\nFax,Won't fix,\nBill,In QA,\n,,ops\nMenu,Closed,\n",
    );
    expect(outline).toEqual(["[ ] US-001 Bill", "[x] US-002 Menu"]);
    expect(warnings.join("\n")).toMatch(
      /:2:1: Story "Fax" is cancelled.*\n.*:3:1: .*"In QA" counts as open.*\n.*:4:1: This has no title/,
    );
  });

  test("keeps subtasks, unknown fields and values that fit no field", async () => {
    const [, prices] = (await importFile("taskmaster.json")).stories;
    expect(prices).toMatchObject({
      complexity: "complex",
      implementationNotes: ["Keep prices in cents"],
      extra: { subtasks: [{ title: "Add the column" }] },
    });
    expect((await importFile("jira.csv")).stories[1].extra).toMatchObject({
      Labels: ["menu", "money"],
      subtasks: [{ id: "CAFE-3" }],
    });
    const { backlog } = await importFile("t.json", [{ title: "a", budget: "two days" }]);
    expect(parse(aesBytes(backlog)).backlog.stories[0].extra).toEqual({ "original budget": "two days" });
  });

  test.each(["jira.csv", "github.json", "taskmaster.json", "checklist.md"])(
    "finds the criteria in %s",
    async (name) => {
      expect(criteriaOf((await importFile(name)).stories[1])[0]).toBe("A dish of 950 cents shows 9.50");
    },
  );

  test("reads comments, trailing commas, another letter case and quoted booleans", async () => {
    const text =
      '// mine\n{"TASKS": [{"Id": 1, "TITLE": "a", "Completed": "TRUE",}, /* next */ {"Id": 2, "Title": "b", "Depends On": [1]},]}';
    expect((await importFile("t.json", text)).outline).toEqual(["[x] 1 a", "[ ] 2 b <- 1"]);
  });

  test("keeps YAML's numeric ids as they are spelled, and follows its merge keys", async () => {
    const text =
      "base: &base {done: yes}\ntasks:\n- {id: 007, title: a, <<: *base}\n- {id: 1.10, title: b, deps: [007]}\n";
    expect((await importFile("t.yaml", text)).outline).toEqual(["[x] 007 a", "[ ] 1.10 b <- 007"]);
  });
});
