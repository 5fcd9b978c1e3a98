// What a slow test suite costs: how often it runs, and how long slots wait for it.
import fs from "node:fs";
import path from "node:path";
import { agentThatRuns, agentThatWrites, arc, createProject, RUN, SCRATCH, storiesOf } from "./project.mjs";

const NODE_TEST = `'${process.execPath}' --test`;
const testOf = (name) => `import assert from "node:assert";
import fs from "node:fs";
import test from "node:test";
test("has ${name}", () => assert.ok(fs.existsSync("src/${name}.txt")));
`;

export function suite() {
  const amount = 10;
  const gate = countedGate(`${NODE_TEST} test/*.test.mjs`);
  const agent = agentThatRuns(
    'sed "s/start/$ARC_STORY_ID/g" test/start.test.mjs > "test/$ARC_STORY_ID.test.mjs"; echo done > "src/$ARC_STORY_ID.txt"',
  );
  const project = createProject(storiesOf(amount), agent, {
    files: { "gate.sh": gate.script, "test/start.test.mjs": testOf("start") },
    config: {
      gates: { test: { run: "sh gate.sh", only: `${NODE_TEST} {{files}}` } },
      verify: { judge: false, redProof: "require" },
    },
  });
  arc(project, ...RUN);
  // The two others are the baseline and the clean checkout.
  return [[`Whole-suite runs for ${amount} stories that each add a test`, gate.runs(), amount + 2]];
}

export function queue() {
  const [slots, rounds, seconds] = [4, 4, 3];
  const gate = countedGate(`sleep ${seconds}`);
  const project = createProject(storiesOf(slots * rounds), agentThatWrites("$ARC_STORY_ID.txt", seconds), {
    files: { "gate.sh": gate.script },
  });
  const { ms } = arc(project, ...RUN, "--parallel", String(slots));
  // The baseline, the agent and the gate in each round, and the clean checkout.
  const ratio = ms / ((1 + 2 * rounds + 1) * seconds * 1000);
  return [
    [`${slots} slots with a gate as slow as the agent: wall time over the lower bound`, ratio, 1.25],
    ["The same, against the aim", ratio, 1.1],
    [`The same: runs of the gate for ${slots * rounds} stories`, gate.runs()],
  ];
}

/** It counts outside the repository, since it runs in many working trees. */
function countedGate(command) {
  const tally = path.join(fs.mkdtempSync(path.join(SCRATCH, "gate-")), "runs");
  return { script: `printf . >> '${tally}'\n${command}\n`, runs: () => fs.statSync(tally).size };
}
