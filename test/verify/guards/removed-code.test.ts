import { describe, expect, test } from "vitest";
import { CLEAN, guard, naming } from "./change.ts";

const total = "export const total = (items) => items.length;\n";
const receipt = "export function receipt(items) { const result = total(items); return result; }\n";
const adds = 'test("adds", () => { const result = total([1]); assert.equal(result, 1); });\n';
const prints = 'test("prints", () => assert.match(receipt([]), /0/));\n';
const [CODE, TESTS] = ["src/cart.js", "test/cart.test.js"];
const files = {
  [CODE]: total + receipt,
  [TESTS]: `import { receipt, total } from "../src/cart.js";\n${adds}${prints}`,
};

describe("a test that goes with its code", () => {
  test("is a waiver that names the symbol", async () => {
    expect(await guard(files, { [CODE]: total, [TESTS]: adds })).toEqual({
      ...CLEAN,
      waivers: [
        `${TESTS} lost 1 test case: "prints". Waived, since the change removes \`receipt\`, which was tested there.`,
      ],
    });
  });

  test("is a waiver though the name lives on as a key", async () => {
    const { violations } = await guard(files, { [CODE]: `${total}log({ receipt: 1 });\n`, [TESTS]: adds });
    expect(violations).toEqual([]);
  });

  test("takes no other test along", async () => {
    const { violations } = await guard(files, { [CODE]: total, [TESTS]: null });
    expect(violations).toEqual([`${TESTS} was deleted, with 1 test case: "adds".`]);
  });

  test("is refused when the code only moved", async () => {
    const { violations } = await guard(files, { [CODE]: total, "src/paper.js": receipt, [TESTS]: adds });
    expect(violations).toEqual(naming("prints"));
  });

  test("may be the test of a deleted file", async () => {
    const script = { "bin/tidy.sh": "echo\n", "test/a.test.js": 'test("runs", () => assert(sh("bin/tidy.sh")));\n' };
    const result = await guard(script, { "bin/tidy.sh": null, "test/a.test.js": null });
    expect(result).toEqual({ ...CLEAN, waivers: naming("removes bin/tidy.sh") });
  });

  test("may stand in the same Rust file", async () => {
    const code = "pub fn net() -> i32 { 1 }\n";
    const before = {
      "src/a.rs": `${code}#[cfg(test)]\nmod tests {\n #[test]\n fn one() { assert_eq!(net(), 1); }\n}\n`,
    };
    expect(await guard(before, { "src/a.rs": "\n" })).toEqual({ ...CLEAN, waivers: naming("`net`") });
    expect((await guard(before, { "src/a.rs": code })).violatedFiles).toEqual(["src/a.rs"]);
  });
});

describe("a story that removes a feature", () => {
  const cli = (...formats: string[]) => `export const run = (format) => ${JSON.stringify(formats)}.includes(format);\n`;
  const writes = (format: string) => `test("writes ${format}", () => assert(run("${format}")));\n`;
  const before = { [CODE]: cli("json", "yaml"), [TESTS]: writes("json") + writes("yaml") };
  const removal = { [CODE]: cli("json"), [TESTS]: writes("json") };

  test.each([
    ["Remove the YAML output and its tests", 0],
    ["Drop support for `--yaml`", 0],
    ["Remove the CSV output and its tests", 1],
    ["Do not remove the YAML output", 1],
    ["Speed up the YAML output", 1],
  ])("%j leaves %i violations", async (title, amount) => {
    expect((await guard(before, removal, { story: { title } })).violations).toHaveLength(amount);
  });

  test("waives only the tests of what the change really removed", async () => {
    const story = { title: "Remove the YAML output and its tests" };
    expect((await guard(before, { [TESTS]: writes("json") }, { story })).violations).toHaveLength(1);
    expect((await guard(before, { ...removal, [TESTS]: null }, { story })).violations).toEqual(naming("writes json"));
  });
});
