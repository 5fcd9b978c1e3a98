import { describe, expect, test } from "vitest";
import { InProcess } from "../support/in-process.ts";
import { stories, type Turn } from "../support/sandbox.ts";

// café.txt in Latin-1, for a shell and as git quotes it.
const FILE = `"$(printf 'src/caf\\351.txt')"`;
const QUOTED = '"src/caf\\351.txt"';
const [create, modify, remove] = [`echo old > ${FILE}`, `echo new > ${FILE}`, `rm ${FILE}`];

/** The first story makes the file, and the second plays `turn`. */
const after = (turn: Turn, gates = { test: "sh gate.sh" }) =>
  new InProcess({
    stories: stories(2),
    config: { attempts: 1, gates, verify: { judge: false } },
    script: { implement: [{ when: { story: "S-1" }, after: create }, turn] },
  });
const changeOf = (shop: InProcess, commit: string) => shop.git("show", "--format=", "--name-status", commit);

// Other systems refuse such a name.
describe.runIf(process.platform === "linux")("a file whose name is not UTF-8", () => {
  test.each([
    ["M", modify],
    ["D", remove],
  ])("is committed when it is added, and then as %s", async (status, command) => {
    const shop = after({ after: command });
    await shop.run(0);
    expect(changeOf(shop, "HEAD^")).toContain(`A\t${QUOTED}`);
    expect(changeOf(shop, "HEAD")).toContain(`${status}\t${QUOTED}`);
    expect(shop.git("status", "--porcelain")).toBe("");
  });

  test.each([
    [`M\t${QUOTED}`, modify],
    [`D\t${QUOTED}`, remove],
    ['A\t"src/caf\\351.txt.more"', `echo more > ${FILE}.more`],
  ])("is set aside with a story that fails: %j", async (change, command) => {
    const shop = after({ after: command, write: { "src/x.txt": "BUG\n" } });
    await shop.run(1);
    expect(changeOf(shop, shop.events("story_failed")[0].ref)).toContain(change);
    expect([shop.landed(), shop.git("status", "--porcelain")]).toEqual([["S-1"], ""]);
  });

  test.each([
    ["modified", modify, `grep new ${FILE}`],
    ["deleted", remove, `test ! -f ${FILE}`],
    ["added", `echo more > ${FILE}.more`, `test -f ${FILE}.more`],
  ])("is rolled back for the red proof when it was %s", async (_, command, check) => {
    const write = { "a.test.js": "test('a', () => {});\n" };
    const shop = after({ idle: true, after: command, write }, { test: `test ! -f a.test.js || ${check}` });
    await shop.run(0, { review: false });
    expect(shop.events("story_passed")[1].red_proof).toBe("failed_without_change");
    expect([changeOf(shop, "HEAD"), shop.git("status", "--porcelain")]).toEqual([
      expect.stringContaining("caf\\351"),
      "",
    ]);
  });
});
