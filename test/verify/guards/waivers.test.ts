import { expect, test } from "vitest";
import { waiverOf } from "../../../src/verify/guards/waivers.ts";
import { BLANK_STORY, CLEAN, guard } from "./change.ts";

const path = "tests/old/test_api_orders.py";
const isWaived = (action: string, note: string) =>
  waiverOf(
    { path, message: "", waivedBy: [{ action, name: path }] },
    { ...BLANK_STORY, implementationNotes: [note] },
  ) !== undefined;

test.each([
  `Delete ${path}`,
  "Remove `test_api_orders.py`.",
  "Drop the obsolete test_api_orders module",
  "Delete tests/old/",
  "Delete tests/old/*.py",
  "Delete 2 of 3 files: test_a.py (4 tests), test_api_orders.py (9 tests). Keep test_b.py",
  "Delete the API tests: test_api_users.py (5), orders (9), carts (2)",
  "Delete these:\n- test_a.py\n- test_api_orders.py",
  "Keep test_b.py, and delete test_api_orders.py",
  "Delete test_api_orders.py but do not touch test_b.py",
  "The API is not used any more, so delete test_api_orders.py",
  "test_api_orders.py and test_b.py are deleted",
  "test_api_orders.py no longer exists",
  "Replace test_api_orders.py with a contract test",
])("%j permits deleting the file", (note) => {
  expect(isWaived("delete", note)).toBe(true);
});

test.each([
  `Keep ${path}`,
  `Do not delete ${path}`,
  "Don't remove or rename test_api_orders.py",
  "Never, ever delete test_api_orders.py",
  "test_api_orders.py must not be deleted",
  "Delete test_a.py. Keep test_api_orders.py",
  "Delete test_a.py, keep test_api_orders.py",
  "Delete tests/old/ except test_api_orders.py",
  "Delete tests/old/. Keep test_api_orders.py.",
  "Delete tests/old/ (keep test_api_orders.py)",
  "Keep test_api_orders.py when you delete tests/old/",
  "Delete src/orders.py, which test_api_orders.py covers",
  "Remove the cache and test_api_orders.py still passes",
  "Remove the unused import from test_api_orders.py",
  "Remove the slow tests from test_api_orders.py",
  "test_api_orders.py checks that an order is deleted",
  "Add a test for delete in test_api_orders.py",
  "Update test_api_orders.py",
  "Replace test_a.py with test_api_orders.py",
  "Delete tests/new/test_api_orders.py",
  "Delete test_api_orders.py.bak",
  "Users can delete orders",
  "Remove flaky tests",
])("%j does not permit deleting the file", (note) => {
  expect(isWaived("delete", note)).toBe(false);
});

test.each([
  ["remove cases", "Remove the slow tests from test_api_orders.py", true],
  ["remove cases", "In test_api_orders.py: Reduce from 30 to 10 tests (keep the main path)", true],
  ["remove cases", "test_api_orders.py reduced to about 10 tests", true],
  ["remove cases", "test_api_orders.py is updated after the removal of the handler", true],
  ["remove cases", "Remove the unused import from test_api_orders.py", false],
  ["remove cases", "Skip test_api_orders.py", false],
  ["skip", "Skip test_api_orders.py on Windows", true],
  ["skip", "Do not skip test_api_orders.py", false],
  ["skip", "Delete test_api_orders.py", false],
])("to %s, %j gives %s", (action, note, expected) => {
  expect(isWaived(action, note)).toBe(expected);
});

const adds = 'test("adds", () => assert.equal(sum(1, 2), 3));\n';
const files = { "a.test.js": `${adds}test("rounds", () => assert.ok(round()));\n` };

test("a waiver says what was permitted, and why", async () => {
  expect(await guard(files, { "a.test.js": adds }, { story: { allow: ["*.test.js"] } })).toEqual({
    ...CLEAN,
    waivers: ['a.test.js lost 1 test case: "rounds". Waived, since the story\'s `allow` covers it.'],
  });
});

test("a story that names one case waives no other", async () => {
  const story = { description: 'Remove the "rounds" test.' };
  expect((await guard(files, { "a.test.js": adds }, { story })).violations).toEqual([]);
  expect((await guard(files, { "a.test.js": null }, { story })).violations).toHaveLength(1);
});

test.each([
  ["Change the test script to run vitest", 0],
  ["Migrate from jest to vitest", 0],
  ["Update package.json", 1],
  ["Update jest", 1],
  ["Do not change the test script", 1],
])("when a gate's runner is swapped, %j leaves %i violations", async (title, violations) => {
  const running = (script: string) => ({ "package.json": JSON.stringify({ scripts: { test: script } }) });
  const result = await guard(running("jest"), running("vitest run"), { commands: ["npm test"], story: { title } });
  expect(result.violations).toHaveLength(violations);
});
