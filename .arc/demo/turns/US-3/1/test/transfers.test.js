import assert from "node:assert/strict";
import { test } from "node:test";
import { transfers } from "../src/transfers.js";

const paid = (payer, cents) => ({ payer, cents });

test("those who paid less than their share pay the one who paid more", () => {
  assert.deepEqual(transfers([paid("design", 700), paid("sales", 200), paid("support", 0)]), [
    { from: "sales", to: "design", cents: 100 },
    { from: "support", to: "design", cents: 300 },
  ]);
});

test("payers who are even owe nothing", () => {
  assert.deepEqual(transfers([paid("design", 500), paid("sales", 200), paid("sales", 300)]), []);
});
