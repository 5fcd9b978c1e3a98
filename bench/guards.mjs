// A story that changes one line in each of many test files, beside the first release.
import { buildFirstRelease, FIRST_RELEASE } from "./first-release.mjs";
import { ARC, agentThatRuns, createProject, median, RUN, storiesOf, timed } from "./project.mjs";

const FILES = 1500;
const CASES = 6;
const RENAME = agentThatRuns("find test -type f | xargs perl -pi -e s/basket.js/cart.js/");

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
  const run = (cli) => timed(process.execPath, [cli, ...RUN], createProject(storiesOf(1), RENAME, { files })).ms;
  const what = `A one-line edit in ${FILES.toLocaleString("en-US")} test files, over the first release`;
  return [[what, median(3, () => run(ARC) / run(first)), 0.2]];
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
