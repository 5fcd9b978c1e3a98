import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { Sandbox } from "../../support/sandbox.ts";

const SCRIPT = fileURLToPath(new URL("../../../scripts/replay-guards.mjs", import.meta.url));

test("the replay lists the refused and the flagged commits of a history, and counts them", () => {
  const box = new Sandbox({ files: { "a.test.js": 'test("adds", () => assert.equal(sum(1, 2), 3));\n' } });
  box.git("mv", "a.test.js", "b.test.js");
  box.write("a.py", "import os  # noqa\n");
  box.commit("Move the test");
  box.write("gate.sh", "true\n");
  box.commit("Switch the gate off");

  const output = execFileSync(process.execPath, [SCRIPT, box.root, "--gate", "sh gate.sh"], {
    env: box.env,
    encoding: "utf8",
  });
  expect(output).toMatch(/Switch the gate off\n {2}The change to gate\.sh weakens/);
  expect(output).toContain("Refused 1 of 2 commits.");
  expect(output).toMatch(/Move the test\n {2}Flag: a\.py now suppresses/);
  expect(output).toContain("Flagged 1 for a suppression, and 0 for test detection.");
});
