import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { test } from "node:test";

test("the command prints who pays whom", () => {
  const output = execFileSync(process.execPath, ["settle.js", "expenses.txt"], { encoding: "utf8" });
  assert.equal(output, "sales pays design 159.73\nsupport pays design 500.14\n");
});
