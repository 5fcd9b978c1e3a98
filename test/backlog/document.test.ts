import { describe, expect, test } from "vitest";
import { fixture, parse, SAVED_FORMS } from "./support.ts";

const around = (story: string) => `{"userStories": [${story}]}`;
const FIX = { id: "FIX-001", title: "Round €1 → 1", acceptanceCriteria: ["It rounds"], passes: false };

describe("marking a story as passed", () => {
  test.each(Object.entries(SAVED_FORMS))("changes one word of a file in %s", (_name, save) => {
    const text = fixture("prd.json");
    expect(parse(save(text)).withPassed("2").bytes).toEqual(save(text.replace("false", "true")));
  });

  test("keeps the bytes of a file that two editors saved in two encodings", () => {
    const save = (passes: boolean) =>
      Buffer.concat([
        Buffer.from('{"project":"Café",\n'),
        Buffer.from('"description":"Th\xe9",\n', "latin1"),
        Buffer.from(`"userStories":[{"id":"A","title":"a","passes":${passes}}]}`),
      ]);
    const document = parse(save(false)).withPassed("A");
    expect(document.backlog).toMatchObject({ project: "Café", description: "Thé" });
    expect(document.bytes).toEqual(save(true));
  });

  test.each([
    ['{"id":"A","title":"a"}', '{"id":"A","title":"a","passes":true}'],
    ['{ "id": "A", "title": "a" }', '{ "id": "A", "title": "a", "passes": true }'],
    ['{\r\n\t"id": "A",\r\n\t"title": "a"\r\n}', '{\r\n\t"id": "A",\r\n\t"title": "a",\r\n\t"passes": true\r\n}'],
    ['{\n "id": "A",\n "title": "a" // why\n}', '{\n "id": "A",\n "title": "a", // why\n "passes": true\n}'],
    ['{\n "id": "A",\n "title": "a",\n}', '{\n "id": "A",\n "title": "a",\n "passes": true,\n}'],
    ['{"id":"A","title":"a","Passes":"false"}', '{"id":"A","title":"a","Passes":"true"}'],
    ['{"id":"A","title":"a","passes":null}', '{"id":"A","title":"a","passes":true}'],
    ['{"passes":true,"id":"A","title":"a","passes":false}', '{"passes":true,"id":"A","title":"a","passes":true}'],
    [
      '{"id":"A","title":"a","x":{"passes":false},"passes":false}',
      '{"id":"A","title":"a","x":{"passes":false},"passes":true}',
    ],
  ])("turns %j into %j", (before, after) => {
    expect(parse(around(before)).withPassed("A").bytes.toString()).toBe(around(after));
  });

  test("leaves a code fence and the words around it alone", () => {
    const fenced = (passes: boolean) =>
      `Here it is:\n\`\`\`json\n${around(`{"id":"A","title":"a","passes":${passes}}`)}\n\`\`\`\nEnjoy.\n`;
    expect(parse(fenced(false)).withPassed("A").bytes.toString()).toBe(fenced(true));
  });

  test("leaves the earlier document as it was, and the other stories the same objects", () => {
    const before = parse(fixture("prd.json"));
    const after = before.withPassed("2");
    expect([before, after].map(({ backlog }) => backlog.stories[1].passes)).toEqual([false, true]);
    expect(after.backlog.stories[0]).toBe(before.backlog.stories[0]);
  });

  test("refuses an unknown id", () => {
    expect(() => parse(fixture("prd.json")).withPassed("9")).toThrow("no story 9");
  });
});

describe("undoing a skip", () => {
  test("gives the first bytes back", () => {
    const skipped = parse(fixture("prd.json")).withSkipped("2", true);
    expect(parse(skipped.bytes).backlog.stories[1].skipped).toBe(true);
    expect(skipped.withSkipped("2", false).bytes.toString()).toBe(fixture("prd.json"));
  });

  test("overrules a cancelled status", () => {
    const { bytes } = parse(around('{"id":"A","title":"a","status":"cancelled"}')).withSkipped("A", false);
    expect(parse(bytes).backlog.stories[0].skipped).toBe(false);
  });
});

describe("adding stories", () => {
  test.each(["\t", "  ", "    ", ""])("follows the indentation %j and the line endings", (indent) => {
    const save = (...userStories: object[]) =>
      JSON.stringify({ userStories, after: 1 }, null, indent).replaceAll("\n", "\r\n");
    const first = { id: "A", title: "a" };
    expect(
      parse(save(first))
        .withStories([FIX, { ...FIX, id: "FIX-002" }])
        .bytes.toString(),
    ).toBe(save(first, FIX, { ...FIX, id: "FIX-002" }));
  });

  test("follows the file's spelling of keys", () => {
    const { bytes } = parse(around('{"ID":"A","Title":"a","acceptance_criteria":[],"Passes":true}')).withStories([FIX]);
    expect(Object.keys(JSON.parse(bytes.toString()).userStories[1])).toEqual([
      "ID",
      "Title",
      "acceptance_criteria",
      "Passes",
    ]);
  });

  test("keeps characters that the file's encoding lacks", () => {
    const { bytes } = parse(SAVED_FORMS["Windows-1252"](fixture("prd.json"))).withStories([FIX]);
    expect(parse(bytes).backlog.stories.map(({ title }) => title)).toEqual([
      "List the café’s menu",
      "Show prices in €",
      FIX.title,
    ]);
  });

  test("refuses an id that is taken", () => {
    expect(() => parse(fixture("prd.json")).withStories([{ ...FIX, id: "1" }])).toThrow("Two stories have the id 1");
  });
});

test("an approval changes only the status", () => {
  const text = '{"Status": "In Review", "userStories": [{"id":"A","title":"a","status":"draft"}]}';
  const approved = parse(text).withApproval();
  expect([parse(text).backlog.draft, approved.backlog.draft]).toEqual([true, false]);
  expect(approved.bytes.toString()).toBe(text.replace("In Review", "approved"));
});

describe("sending a story back", () => {
  test.each([
    ['{"id":"A","title":"a","passes":true}', '{"id":"A","title":"a","passes":false,"redo":["Lower"]}'],
    [
      '{"id":"A","title":"a","status":"done"}',
      '{"id":"A","title":"a","status":"done","passes":false,"redo":["Lower"]}',
    ],
    [
      '{"id":"A","title":"a","redo":[\n "One" // why\n]}',
      '{"id":"A","title":"a","redo":[\n "One", // why\n "Lower"\n]}',
    ],
    ['{"id":"A","title":"a","redo":"One"}', '{"id":"A","title":"a","redo":["One", "Lower"]}'],
    ['{"id":"A","title":"a","redo":[]}', '{"id":"A","title":"a","redo":["Lower"]}'],
    ['{"id":"A","title":"a","redo":["Lower"],"passes":true}', '{"id":"A","title":"a","redo":["Lower"],"passes":false}'],
  ])("turns %j into %j", (before, after) => {
    const document = parse(around(before)).withFeedback("A", " Lower\n");
    expect(document.bytes.toString()).toBe(around(after));
    expect(document.backlog).toEqual(parse(around(after)).backlog);
    expect(document.backlog.stories[0].feedback.at(-1)).toBe("Lower");
  });

  test("refuses empty feedback, and to write over another tool's field", () => {
    const document = parse(around('{"id":"A","title":"a","redo":true}'));
    expect(() => document.withFeedback("A", " ")).toThrow("is empty");
    expect(() => document.withFeedback("A", "Lower")).toThrow("Rename it");
  });
});
