import { describe, expect, test } from "vitest";
import { inspectBacklog } from "../../src/backlog/inspect.ts";
import { lintBacklog } from "../../src/spec/lint-backlog.ts";
import { story } from "../support/sandbox.ts";

async function lint(...userStories: object[]) {
  return lintBacklog((await inspectBacklog(Buffer.from(JSON.stringify({ userStories })), "aes.json")).backlog);
}
const rules = async (...stories: object[]) => (await lint(...stories)).map(({ rule }) => rule);
const rulesFor = (...acceptanceCriteria: unknown[]) => rules(story("A-1", { acceptanceCriteria }));

describe("a criterion", () => {
  test.each([
    "Scrolling feels natural",
    "The settings screen is intuitive",
    "The list loads quickly",
    "Search should be fast",
    "Timeouts are dealt with gracefully",
    "The parser handles all edge cases",
    "The API v2 client behaves properly",
    "The 3 importers work correctly",
    "Sync works as expected",
    "The module follows best practices",
    "Performance is acceptable",
  ])("is vague when it says: %s", async (text) => {
    expect(await rulesFor(text)).toEqual(["vague-criterion"]);
  });

  test.each([
    "The list loads quickly: under 200 ms for 1,000 rows",
    'The banner reads "Looks good"',
    "`renderProperly()` returns a string",
    "SIGTERM starts a graceful shutdown",
    "Edge cases (empty, null, 2 GB) are handled",
    "A missing file is handled gracefully, with exit code 2",
    "The fast tier is the default",
    "Signing in using a passkey opens the dashboard",
    "Die Liste zeigt offene Aufgaben",
  ])("is fine when it says: %s", async (text) => {
    expect(await rulesFor(text)).toEqual([]);
  });

  test("is not vague once a command decides it", async () => {
    expect(await rulesFor({ text: "Export works correctly", verify: "sh export-check.sh" })).toEqual([]);
  });

  test.each([
    "Use a hash map for the lookup",
    "Totals are summed using a for loop",
    "Implemented using lodash",
    "Add the call on line 40",
  ])("prescribes the implementation when it says: %s", async (text) => {
    expect(await rulesFor(text)).toEqual(["prescriptive-criterion"]);
  });
});

test("a story needs a criterion that is its own", async () => {
  expect(await rulesFor()).toEqual(["no-criteria"]);
  expect(await rulesFor("Typecheck passes", "ruff check passes with no errors", "`npm test` exits 0")).toEqual([
    "generic-criteria",
  ]);
  expect(await rulesFor("Typecheck passes", "The receipt shows the VAT")).toEqual([]);
  expect(await rulesFor({ text: "Tests pass", verify: "pytest tests/test_vat.py" })).toEqual([]);
});

test("a story is too large from its sixth file, listed or only named", async () => {
  const files = [..."abcdef"].map((name) => `src/${name}.ts`);
  expect(await rules(story("A-1", { files: files.slice(1) }))).toEqual([]);
  expect(await rules(story("A-1", { files }))).toEqual(["story-too-large"]);
  expect(await rules(story("A-1", { description: `Change ${files.join(", ")}.` }))).toEqual(["story-too-large"]);
});

test.each([
  ["Reset a password", "low", ["understated-risk"]],
  ["Take payments by card", "low", ["understated-risk"]],
  ["Migrate the orders table", "low", ["understated-risk"]],
  ["Reset a password", "high", []],
  ["Show the author of a post", "low", []],
])('"%s" at %s risk gives %j', async (title, riskLevel, expected) => {
  expect(await rules(story("A-1", { title, riskLevel }))).toEqual(expected);
});

describe("a hidden dependency", () => {
  const needy = { description: "Calls the client from A-2." };

  test("is a story that needs one that runs later", async () => {
    expect(await lint(story("A-1", needy), story("A-2"))).toMatchObject([
      { rule: "hidden-dependency", story: "A-1", field: "description", suggestion: 'Add "A-2" to dependsOn.' },
    ]);
  });

  test("is none when priority, a chain of dependencies or a pass puts the other first", async () => {
    expect(await rules(story("A-1", needy), story("A-2", { priority: 0 }))).toEqual([]);
    expect(
      await rules(story("A-1", { ...needy, dependsOn: ["A-3"] }), story("A-2"), story("A-3", { dependsOn: ["A-2"] })),
    ).toEqual([]);
    expect(await rules(story("A-1", needy), story("A-2", { passes: true }))).toEqual([]);
  });

  test("is none when the story only looks ahead", async () => {
    expect(await rules(story("A-1", { description: "A-2 will read from this table." }), story("A-2"))).toEqual([]);
  });

  test("is found through a file that the later story creates", async () => {
    const found = await lint(
      story("A-1", { description: "Imports src/vat.ts." }),
      story("A-2", { title: "Create `src/vat.ts`" }),
    );
    expect(found.map(({ message }) => message)).toEqual(["The story uses src/vat.ts, which A-2 creates later."]);
  });

  test("takes a bare number for an id only after a word such as task", async () => {
    expect(await rules(story("1", { description: "Needs 2 columns" }), story("2"))).toEqual([]);
    expect(await rules(story("1", { description: "Needs task 2" }), story("2"))).toEqual(["hidden-dependency"]);
  });

  test("is never mended by a cycle", async () => {
    const [finding] = await lint(story("A-1", needy), story("A-2", { dependsOn: ["A-1"] }));
    expect(finding?.suggestion).toContain("move that part to A-2");
  });
});

test("stories that passed or were skipped get no advice", async () => {
  const bare = { acceptanceCriteria: [] };
  expect(await rules(story("A-1", { ...bare, passes: true }), story("A-2", { ...bare, skipped: true }))).toEqual([]);
});
