import { describe, expect, test } from "vitest";
import { criteriaOf, importFile } from "../support.ts";

const criteriaWith = async (fields) =>
  criteriaOf((await importFile("t.json", [{ id: 1, title: "Tea", ...fields }])).stories[0]);
const BOTH = ["It is hot", "It is sweet"];
const SCENARIOS = ["Given tea When I sip Then it is hot And sweet", "Given no tea When I sip Then nothing happens"];

describe("the criteria in a description", () => {
  test.each([
    [
      "a heading",
      "- Background\n\n## Acceptance Criteria\nIt must:\n\n1. It is hot\n2. It is sweet\n\n## Notes\n- [ ] Later",
    ],
    ["a line in bold", "Text\n**Acceptance criteria:**\n- [x] It is hot\n- [ ] It is sweet\n\n**Files**\n- a.ts"],
    ["a plain line", "ACCEPTANCE CRITERIA\n-----\n• It is\n  hot\n• It is sweet\n\nThanks!"],
    ["lines with no marker", "Acceptance criteria:\nIt is hot\nIt is sweet\n\nAsk the chef."],
    ["one on the title's line", "AC: It is hot\nIt is sweet"],
    ["Jira's heading and numbers", "h2. Acceptance Criteria\n# It is hot\n# It is sweet\nh2. Notes\n* Later"],
    ["Jira's bold", "*Acceptance Criteria:*\n # It is hot\n # It is sweet\n\n*Links*\n * None"],
    ["Jira's numbers under a plain line", "Acceptance criteria\n# It is hot\n# It is sweet"],
    ["Jira's panel", "{panel:bgColor=#fff|title=Acceptance criteria}\n* It is hot\n* It is sweet\n{panel}\n* Later"],
    ["groups", "## Acceptance criteria (must)\n### Heat\n- It is hot\n\n**Taste:**\n- It is sweet"],
    ["groups under a label", "Acceptance criteria:\nHeat:\n- It is hot\nTaste:\n- It is sweet\n\nNotes:\n- Later"],
    ["two lists", "## Criteria\n- It is hot\n## Design\n- A pot\n## Acceptance criteria\n- It is sweet\n- It is hot"],
    ["an item as the title", "- Acceptance criteria:\n  - It is hot\n  - It is sweet\n- Owner: the chef"],
    [
      "files and a struck item",
      "## Acceptance\n- Create: `src/tea.js`\n- It is hot\n- ~~It is green~~\n- src/pot.js (new)\n- It is sweet",
    ],
    ["a hidden example", "## Acceptance Criteria\n<!--\n- An example\n-->\n- It is hot\n- It is sweet"],
    ["another name", "## Entrypoints\n- tea.go\n\n## Validation\n- It is hot\n- It is sweet"],
    ["boxes alone", "- Context\n- [ ] It is hot\n- [ ] It is sweet\n\n### Checklist\n- [ ] I searched for duplicates"],
    ["HTML", "<div><b>Acceptance criteria</b></div><ul><li>It is&nbsp;hot</li><li><p>It is sweet</p></li></ul>"],
  ])("are found with %s", async (_, description) => {
    for (const text of [description, description.replaceAll("\n", "\r\n")])
      expect(await criteriaWith({ description: text })).toEqual(BOTH);
  });

  test("are found in the tree that Jira's API gives", async () => {
    const node = (type, ...content) => ({
      type,
      content: content.map((each) => (each.type ? each : { type: "text", text: each })),
    });
    const list = node("bulletList", ...BOTH.map((text) => node("listItem", node("paragraph", text))));
    expect(await criteriaWith({ description: node("doc", node("heading", "Acceptance criteria"), list) })).toEqual(
      BOTH,
    );
  });

  test("join those of the field, once each", async () => {
    const description = "## Acceptance criteria\n- It is hot.\n- It is sweet";
    expect(await criteriaWith({ description, testStrategy: "It is hot" })).toEqual(BOTH);
  });

  test.each([
    "```\n- [ ] Sample\n```",
    "Files:\n- [ ] a.ts",
    "## Out of scope\n- [ ] Coffee",
    "Given the heat, we serve it iced.",
  ])("are none in %j", async (description) => expect(await criteriaWith({ description })).toEqual([]));
});

describe("a Given/When/Then block is one criterion", () => {
  const steps = [
    ["Given tea", "When I sip", "Then it is hot", "And sweet"],
    ["Given no tea", "When I sip", "Then nothing happens"],
  ];
  const written = (each, between = "\n\n") => steps.map((block) => block.map(each).join("\n")).join(between);

  test.each([
    ["as lines", written((step) => step)],
    ["with no gap", written((step) => step, "\n")],
    ["as bullets", written((step) => `- ${step}`, "\n")],
    ["in bold", written((step) => step.replace(/^\w+/, "**$&**"))],
    ["in Jira's bold", written((step) => step.replace(/^\w+/, "*$&*"))],
    ["under numbers", written((step, index) => (index === 0 ? `1. ${step}` : `   ${step}`), "\n")],
    ["as Gherkin", `\`\`\`gherkin\n${written((step) => `  ${step}`)}\n\`\`\``],
  ])("%s", async (_, text) => {
    expect(await criteriaWith({ acceptanceCriteria: text })).toEqual(SCENARIOS);
    expect(await criteriaWith({ description: `Guests drink.\n\nAcceptance criteria:\n${text}` })).toEqual(SCENARIOS);
    expect(await criteriaWith({ description: `Guests drink.\n\n${text}` })).toEqual(SCENARIOS);
  });

  test("as items of a list", async () => {
    expect(await criteriaWith({ acceptanceCriteria: ["Scenarios:", ...steps.flat()] })).toEqual(SCENARIOS);
  });

  test("keeps its name, and what it lists", async () => {
    const text = "Scenario: Tray\nGiven tea\nThen it holds:\n- a cup\n- a spoon\n\nWhen I leave\nThen it is cleared";
    expect(await criteriaWith({ acceptanceCriteria: text })).toEqual([
      "Scenario: Tray: Given tea Then it holds: a cup; a spoon",
      "Scenario: Tray: When I leave Then it is cleared",
    ]);
  });

  test("but sentences that start with When stay apart", async () => {
    const items = ["Given tea, the cup is full", "WHEN I sip THEN it is hot", "When it is cold, it is free"];
    expect(
      await criteriaWith({ acceptanceCriteria: items.map((text, index) => `${index + 1}. ${text}`).join("\n") }),
    ).toEqual(items);
  });
});

test.each([
  ["Check these:\n\n1. **Unit**:\n   - It is hot\n   - It is sweet", BOTH],
  ["- The tray holds:\n  - a cup\n  - src/spoon.js", ["The tray holds: a cup; src/spoon.js"]],
  ["| Case | Result |\n|---|---|\n| Sip | hot |", ["Sip | hot"]],
  [
    "- `src/tea.js` - exports brew\n- Test: `npm test` passes",
    ["`src/tea.js` - exports brew", "Test: `npm test` passes"],
  ],
])("a field's text %j gives %j", async (testStrategy, criteria) => {
  expect(await criteriaWith({ testStrategy })).toEqual(criteria);
});
