import assert from "node:assert/strict";
import { test } from "node:test";
import { formatAmount, parseAmount } from "../src/money.js";

test("an amount is read as cents", () => {
  assert.equal(parseAmount("12.50"), 1250);
  assert.equal(parseAmount("7"), 700);
});

test("a typing mistake is not an amount", () => {
  assert.throws(() => parseAmount("12.5O"), /not an amount/);
  assert.throws(() => parseAmount("12,50"), /not an amount/);
});

test("cents are printed with two decimals", () => {
  assert.equal(formatAmount(1205), "12.05");
});
