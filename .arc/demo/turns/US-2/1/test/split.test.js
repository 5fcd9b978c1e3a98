import assert from "node:assert/strict";
import { test } from "node:test";
import { split } from "../src/split.js";

test("an amount that divides gives equal shares", () => {
  assert.deepEqual(split(900, 3), [300, 300, 300]);
});

test("no cent is lost: the first shares take what is left over", () => {
  assert.deepEqual(split(1000, 3), [334, 333, 333]);
});
