import { describe, expect, test } from "vitest";
import { inspectBacklog } from "../../src/backlog/inspect.ts";
import { parse } from "./support.ts";

const one = (fields: object) => parse({ userStories: [{ id: "A", title: "Export", ...fields }] });
const storyWith = (fields: object) => one(fields).backlog.stories[0];
const graph = (dependencies: Record<string, string[]>) => ({
  userStories: Object.entries(dependencies).map(([id, dependsOn]) => ({ id, title: id, dependsOn })),
});

describe("a story", () => {
  test("needs only an id and a title", () => {
    expect(storyWith({})).toMatchObject({
      priority: Infinity,
      passes: false,
      dependsOn: [],
      acceptanceCriteria: [],
      extra: {},
    });
  });

  test.each([
    [{ priority: "P1-High" }, { priority: 1 }],
    [{ Priority: "LOW" }, { priority: 3 }],
    [{ priority: "2" }, { priority: 2 }],
    [{ complexity: "High" }, { complexity: "complex" }],
    [{ complexity: "simple" }, { complexity: "trivial" }],
    [{ risk_level: "Critical" }, { riskLevel: "critical" }],
    [{ title: "\u001b[32mTwo\r\n  lines\0" }, { title: "Two lines" }],
    [{ passes: "True" }, { passes: true }],
    [{ passes: false, status: "done" }, { passes: false }],
    [{ status: "Done" }, { passes: true }],
    [{ passes: false, status: "cancelled" }, { skipped: true }],
    [{ implementationNotes: "Stream it" }, { implementationNotes: ["Stream it"] }],
    [{ files: "src/{a,b}.ts, docs/**" }, { files: ["src/{a,b}.ts", "docs/**"] }],
    [{ budget: { Tokens: "400", time: "2m" } }, { budget: { tokens: 400, time: 120_000 } }],
    [{ owner: { team: "risk" } }, { extra: { owner: { team: "risk" } } }],
    [{ requires: ["Node 20"] }, { dependsOn: [], extra: { requires: ["Node 20"] } }],
  ])("reads %j as %j", (fields, expected) => {
    expect(storyWith(fields)).toMatchObject(expected);
  });

  test.each([
    [
      [{ id: "AC-1", text: "It opens", testCommand: "make open", passes: true }],
      [{ text: "It opens", verify: "make open" }],
    ],
    [[{ given: "a cart", when: "it is empty" }], [{ text: "given: a cart; when: it is empty" }]],
    [{ functional: ["One"], technical: ["Two"] }, [{ text: "One" }, { text: "Two" }]],
    ["- One\n  goes on\n- Two", [{ text: "One goes on" }, { text: "Two" }]],
    [
      "Given a cart\nWhen it is empty\nThen the total is 0",
      [{ text: "Given a cart When it is empty Then the total is 0" }],
    ],
  ])("reads the criteria %j", (acceptanceCriteria, expected) => {
    expect(storyWith({ acceptanceCriteria }).acceptanceCriteria).toMatchObject(expected);
  });

  test("keeps the spelling of a numeric id", () => {
    const { stories } = parse(
      '{"userStories":[{"id":1.1,"title":"a"},{"id":1.10,"title":"b"},{"id":2.0,"title":"c","dependsOn":[1.10]}]}',
    ).backlog;
    expect(stories.map(({ id, dependsOn }) => [id, ...dependsOn])).toEqual([["1.1"], ["1.10"], ["2", "1.10"]]);
  });

  test("may have ids and keys that every JavaScript object has", () => {
    const text =
      '{"userStories":[{"id":"__proto__","title":"a","__proto__":{"passes":true}},{"id":"constructor","title":"b","dependsOn":["__proto__"]}]}';
    expect(parse(text).backlog.stories).toMatchObject([{ passes: false }, { dependsOn: ["__proto__"] }]);
  });
});

describe("a warning", () => {
  test("names the field that a near miss was meant to be, once", () => {
    const userStories = ["A", "B"].map((id) => ({ id, title: id, dependOn: ["A"], labels: [], type: "bug" }));
    expect(parse({ userStories }).warnings).toEqual([
      expect.stringMatching(/^aes\.json:6:7: Story A .*"dependOn".*Did you mean "dependsOn"\?/),
    ]);
  });

  test("names a word that is not understood, which the agent is still shown", () => {
    const { warnings, backlog } = one({ complexity: "gnarly" });
    expect(warnings).toEqual([expect.stringContaining('Story A: "complexity" must be trivial, standard or complex')]);
    expect(backlog.stories[0].extra).toEqual({ complexity: "gnarly" });
  });

  test("names a key that is there twice", () => {
    expect(parse('{"userStories":[{"id":"A","title":"a","title":"b"}]}').warnings).toEqual([
      'aes.json:1:39: The key "title" is here twice. The last one counts.',
    ]);
  });
});

describe("a refusal", () => {
  test("underlines the spot and says what to do", () => {
    expect(() =>
      parse(
        '{"userStories": [\n  {"id": "US-1", "title": "a"},\n  {"id": "B", "title": "b", "dependsOn": ["US-01"]}\n]}',
      ),
    ).toThrow(
      [
        "aes.json:3:43: Story B depends on US-01, and no story has that id.",
        '  3 | {"id": "B", "title": "b", "dependsOn": ["US-01"]}',
        "    |                                         ^^^^^^^",
        "Did you mean US-1? Correct the id, or remove it from the list.",
      ].join("\n"),
    );
  });

  test.each([
    ["a cycle", graph({ A: ["C"], B: ["A"], C: ["B"] }), "A → C → B → A"],
    ["a story that depends on itself", graph({ A: ["A"] }), "Story A depends on itself"],
    [
      "a duplicate id",
      {
        userStories: [
          { id: 1, title: "a" },
          { id: "1", title: "b" },
        ],
      },
      "aes.json:8:13: Two stories have the id 1",
    ],
    ["no stories", { userStories: [] }, "has no stories"],
    ["no list", { tasks: [] }, 'no list of stories named "userStories"'],
    ["no id", { userStories: [{ title: "a" }] }, "Story number 1 has no id"],
    ["no title", { userStories: [{ id: "A" }] }, "Story A has no title"],
    ["an id of two lines", { userStories: [{ id: "A\nB", title: "a" }] }, '"id" must be one line of text'],
    [
      "a doubtful passes",
      { userStories: [{ id: "A", title: "a", passes: "partly" }] },
      'Story A: "passes" must be true or false',
    ],
    ["a budget with a slip", { userStories: [{ id: "A", title: "a", budget: { token: 1 } }] }, '"budget" must be'],
    ["a missing comma", '{\n"a": 1\n"b": 2}', /^aes\.json:3:1: .*a comma is missing/],
    ["a file that was cut off", '{"userStories": [\n', /^aes\.json:1:18: .*ends too early/],
    ["a merge conflict", "{\n<<<<<<< HEAD\n}", /^aes\.json:2:1: .*merge conflict/],
    ["curly quotes", "{“id”: 1}", "straight double quotes"],
    ["an empty file", " \n", "is empty"],
    ["a binary file", Buffer.from("PK\x03\x04\0\0"), "is not text"],
  ])("names %s", (_name, content, message) => {
    expect(() => parse(content)).toThrow(message);
  });
});

test("a backlog with no branch name gets one from its project", () => {
  expect(parse({ project: "Risk: the Book", ...graph({ A: [] }) }).backlog.branchName).toBe("feature/risk-the-book");
});

describe("an inspection", () => {
  test("gives every fault of the graph as a value, with its line", async () => {
    const text =
      '{"userStories": [\n{"id":"A","title":"a","dependsOn":["B"],"passes":false},\n{"id":"B","title":"b","dependsOn":["A",\n"Z"]},\n{"id":"B","title":"c"}]}';
    const { faults } = await inspectBacklog(Buffer.from(text), "prd.json");
    expect(faults.map(({ rule, story, line }) => [rule, story, line])).toEqual([
      ["duplicate-id", "B", 5],
      ["unknown-dependency", "B", 4],
      ["dependency-cycle", "A", 2],
    ]);
  });

  test.each([
    ["aes.json", '{"userStories": [\n{"id":"A","title":"a","acceptance":["One","",\n\n"Two"]}]}'],
    ["tasks.yaml", "tasks:\n- criteria:\n  - One\n  - Two\n  title: a\n"],
    ["tasks.md", "# Plan\n- [ ] a\n  - One\n  - Two\n"],
  ])("knows the line of a story and of a criterion in %s", async (name, text) => {
    const { backlog, placeOf } = await inspectBacklog(Buffer.from(text), name);
    const lineOf = (...field) => placeOf(...field).line;
    expect([lineOf(backlog.stories[0]), lineOf(backlog.stories[0], "acceptanceCriteria", 1)]).toEqual([2, 4]);
  });
});
