import assert from "node:assert/strict";
import { test } from "node:test";
import { parseExpenses } from "../src/expenses.js";

test("blank lines are left out", () => {
  assert.deepEqual(parseExpenses("design: 5\n\nsales: 7\n"), [
    { payer: "design", cents: 500 },
    { payer: "sales", cents: 700 },
  ]);
});
