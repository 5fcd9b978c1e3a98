import { expect, test } from "vitest";
import { Sandbox, type Setup, stories, story } from "../support/sandbox.ts";
import { verdicts } from "../support/tested-shop.ts";

const LOWER = {
  write: { "src/S-1.txt": "lower\n" },
  reply: { status: "done", summary: "Lowered", decisions: [{ decision: "Use lower case", rationale: "Asked for" }] },
};
const DONE_ALREADY = { idle: true, reply: { status: "already_done", summary: "It holds" } };
const CHECKED = [story("S-1", { acceptanceCriteria: [{ text: "It is there", verify: "test -f src/S-1.txt" }] })];

async function reopened(fields: object, setup: Setup = {}) {
  const shop = new Sandbox({ stories: stories(2), ...setup });
  await shop.arc(0, "run");
  const backlog = JSON.parse(shop.read(".arc/aes.json"));
  Object.assign(backlog.userStories[0], { passes: false, ...fields });
  shop.write(".arc/aes.json", JSON.stringify(backlog, null, 2));
  return shop;
}

test.each([[[]], [["--parallel", "2"]]])(
  "with %j, a story that was sent back is shown its work, and its new decisions replace the old",
  async (flags) => {
    const shop = await reopened({ redo: ["Write it in lower case"] });
    shop.script({ implement: [LOWER] });
    await shop.arc(0, "run", ...flags);
    const [first, , { prompt }] = shop.calls();
    expect(first.prompt).not.toContain("sent it back");
    expect(prompt).toMatch(/sent it back.*- Write it in lower case.*open again.*Chose for S-1.*Did S-1.*\+S-1/s);
    expect(prompt.split("# Your story")[0].match(/Chose for S-\d/g)).toEqual(["Chose for S-2"]);
    expect([shop.landed(), shop.calls("review").length]).toEqual([["S-1", "S-2", "S-1"], 2]);
    expect((await shop.json("decisions")).decisions.map(({ decision }) => decision)).toEqual([
      "Use lower case",
      "Chose for S-2",
    ]);
    const [{ criteria }] = (await shop.json("status")).stories;
    expect(criteria[1]).toMatchObject({ text: "Write it in lower case", proof: "judged" });
  },
);

test("feedback is never run as a command, and no gate settles it", async () => {
  const redo = ["`sh gate.sh` passes", "All tests pass"];
  const shop = await reopened({ redo }, { stories: CHECKED, config: { attempts: 1 } });
  shop.script({ implement: [DONE_ALREADY], judge: verdicts({ 2: true, 3: false }, "src/S-1.txt:1") });
  expect((await shop.arc(1, "run")).stdout).toContain("Criterion 3 (All tests pass) is not met");
  expect(shop.calls("judge").at(-1).prompt).toMatch(/Criteria to judge.*\n2. `sh gate.sh` passes\n3. All tests pass/s);
});

test.each(["notes", "description", "remark"])("a story reopened by hand is held to its new %s", async (field) => {
  const shop = await reopened({ [field]: "In lower case" }, { stories: CHECKED, config: { attempts: 1 } });
  shop.write(".arc/DECISIONS.md", "");
  shop.script({ implement: [DONE_ALREADY], judge: verdicts({ 2: false }) });
  expect((await shop.arc(1, "run")).stdout).toContain(`${field}: In lower case) is not met`);
  shop.script({ implement: [LOWER] });
  await shop.arc(0, "run");
  expect(shop.landed()).toEqual(["S-1", "S-1"]);
});

test("a story that is only proven anew keeps its decisions", async () => {
  const shop = await reopened({}, { stories: CHECKED });
  shop.script({ implement: [DONE_ALREADY] });
  await shop.arc(0, "run");
  expect(shop.read(".arc/DECISIONS.md")).toContain("Chose for S-1");
});

test("what the owner wrote in the story's row stays", async () => {
  const shop = await reopened({ redo: ["Lower"] });
  const mine = "| (1) Chose for S-1<br>(2) Never shout | (1) Because of S-1<br>(2) Mine | my column |";
  shop.write(".arc/DECISIONS.md", shop.read(".arc/DECISIONS.md").replace("| Chose for S-1 | Because of S-1 |", mine));
  shop.script({ implement: [LOWER] });
  await shop.arc(0, "run");
  expect(shop.read(".arc/DECISIONS.md")).toContain(
    "| S-1 | (1) Never shout<br>(2) Use lower case | (1) Mine<br>(2) Asked for | my column |\n",
  );
});

test("a large earlier change is named, and not shown", async () => {
  const script = {
    implement: [{ when: { nth: 1 }, write: { "src/big.txt": "a line of text\n".repeat(20_000) } }, LOWER],
  };
  const shop = await reopened({ redo: ["Lower"] }, { stories: stories(1), script });
  await shop.arc(0, "run");
  expect(shop.calls()[1].prompt).toMatch(/too long to show.*src\/big.txt/);
});

test("a story that git has reverted is built afresh", async () => {
  const shop = new Sandbox({ stories: stories(1) });
  await shop.arc(0, "run");
  shop.git("revert", "--no-edit", "HEAD");
  await shop.arc(0, "run");
  expect(shop.calls()[1].prompt).not.toContain("sent it back");
});
