// A story that changes one line in each of many test files, beside the first release.
import fs from "node:fs";
import path from "node:path";
import { buildFirstRelease, FIRST_RELEASE } from "./first-release.mjs";
import { ARC, agentThatRuns, createProject, median, RUN, SCRATCH, storiesOf, timed } from "./project.mjs";

const FILES = 1500;
const CASES = 6;
const RENAME = "find test -type f | xargs perl -pi -e s/basket.js/cart.js/";

export function guards() {
  const first = buildFirstRelease();
  if (!first) {
    console.error(
      `Skipped "guards": this clone lacks the first release, ${FIRST_RELEASE}. Run \`git fetch --unshallow\`.`,
    );
    return [];
  }
  const files = Object.fromEntries(
    Array.from({ length: FILES }, (_, list) => [`test/part-${list % 30}/list-${list}.test.js`, testFile(list)]),
  );
  const pairs = Array.from({ length: 3 }, () => [runStory(ARC, files), runStory(first, files)]);
  const ratio = (part) => median(pairs.length, (_, index) => pairs[index][0][part] / pairs[index][1][part]);
  return [
    [
      `The guards on a one-line edit in ${FILES.toLocaleString("en-US")} test files, over the first release`,
      ratio("guards"),
      0.2,
    ],
    ["The same: the whole run", ratio("whole")],
  ];
}

/** In both releases the guards run between the agent's end and the next gate, and those two leave their times on files. */
function runStory(cli, files) {
  const marks = fs.mkdtempSync(path.join(SCRATCH, "marks-"));
  const project = createProject(storiesOf(1), agentThatRuns(`${RENAME}; touch '${marks}/agent'`), {
    files: { ...files, "gate.sh": `cd '${marks}'; if test -e agent && ! test -e gate; then touch gate; fi\n` },
  });
  const { ms } = timed(process.execPath, [cli, ...RUN], project);
  const timeOf = (mark) => fs.statSync(path.join(marks, mark)).mtimeMs;
  return { guards: timeOf("gate") - timeOf("agent"), whole: ms };
}

function testFile(list) {
  const cases = Array.from(
    { length: CASES },
    (_, item) => `
test("list ${list} totals item ${item}", () => {
  const cart = new Cart({ id: ${list}, currency: "EUR" });
  cart.add({ sku: "A-${item}", price: ${list + item}, quantity: 2 });
  assert.equal(total(cart), ${2 * (list + item)});
  assert.deepEqual(cart.skus(), ["A-${item}"]);
});
`,
  );
  return `import assert from "node:assert";
import test from "node:test";
import { Cart, total } from "../../src/basket.js";
${cases.join("")}`;
}
