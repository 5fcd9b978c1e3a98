import fs from "node:fs";
import { expect, test } from "vitest";
import { InProcess } from "../../support/in-process.ts";
import { type Setup, stories, story, type Turn } from "../../support/sandbox.ts";

/** Its gate runs src/needs.sh, once a story has written that. */
const shopWith = ({ files, config, ...setup }: Setup, ...implement: Turn[]) =>
  new InProcess({
    stories: stories(1),
    files: { ".gitignore": "*.local\n", "gate.sh": "test ! -f src/needs.sh || sh src/needs.sh\n", ...files },
    config: { attempts: 1, gateRetries: 0, verify: { judge: false }, ...config },
    script: { implement },
    ...setup,
  });
const first = (needs: string, after: string) => ({ when: { story: "S-1" }, write: { "src/needs.sh": needs }, after });
const needsRates = first("cat rates.local", "echo 2 > rates.local");
const fixOf = (shop) => JSON.parse(shop.read(".arc/aes.json")).userStories.at(-1);
const worktrees = (shop) => shop.git("worktree", "list").split("\n").length;

test.each([
  ["an ignored file", needsRates, "git add -f rates.local", "rates.local (git ignores it)"],
  ["an empty folder", first("ls uploads", "mkdir uploads"), "touch uploads/.keep", "uploads/ (a folder without a file"],
])("%s becomes a fix story that names it, under --no-review too", async (_, turn, mend, named) => {
  const shop = shopWith({}, turn, { after: mend });
  await shop.run(0, { review: false });
  expect([shop.landed(), fixOf(shop).addedBy, worktrees(shop)]).toEqual([["S-1", "FIX-001"], "checkout", 1]);
  expect(fixOf(shop).description).toContain(named);
});

test("a mode that git did not record is named", async () => {
  const shop = shopWith({}, first("./run.sh", "echo true > run.sh; chmod +x run.sh"), {
    after: "sed -i s,./,'sh ', src/needs.sh",
  });
  shop.git("config", "core.fileMode", "false");
  await shop.run(0, { review: false });
  expect(fixOf(shop).description).toContain("run.sh (its mode is not the committed one)");
});

test("a file that only a slot has is named", async () => {
  const shop = shopWith({}, needsRates, { write: { "src/needs.sh": "true" } });
  await shop.run(0, { review: false, parallel: 2 });
  expect(fixOf(shop).description).toContain("rates.local");
});

test("the fix story is itself checked in a clean checkout, and once it is skipped the run can end", async () => {
  const shop = shopWith({}, needsRates, {});
  expect((await shop.run(1)).summary).toMatch(/FIX-001 failed: It passes here, but not in a clean checkout/);
  expect([shop.calls("review"), worktrees(shop)]).toEqual([[], 1]);
  await shop.arc(0, "skip", "FIX-001");
  await shop.run(0);
});

test("a criterion's command is run there too", async () => {
  const acceptanceCriteria = [{ text: "There are rates", verify: "cat rates.local" }];
  const shop = shopWith({ stories: [story("S-1", { acceptanceCriteria })] }, first("true", "echo 2 > rates.local"), {
    after: "git add -f rates.local",
  });
  await shop.run(0, { review: false });
  expect(fixOf(shop).acceptanceCriteria).toMatchObject([{ verify: "cat rates.local" }]);
});

test.each([
  ["`copy` brings the file", { copy: ["rates.local"] }, undefined],
  ["`setup` makes it", { setup: "touch rates.local" }, undefined],
  ["the check is off", { verify: { judge: false, cleanCheckout: false } }, undefined],
  ["`setup` fails", { setup: "exit 3" }, /not checked in a clean checkout.*setup.*exited with 3/],
  ["the gate never worked in one", { gates: { test: "cat db.local" } }, /before the feature too\.\nIt lacks db\.local/],
])("there is no fix story when %s", async (_, config, warning) => {
  const shop = shopWith({ config }, needsRates);
  shop.write("db.local", "mine\n");
  expect((await shop.run(0, { review: false })).warnings).toMatch(warning ?? /^$/);
  expect([shop.landed(), worktrees(shop), shop.read("db.local")]).toEqual([["S-1"], 1, "mine\n"]);
});

test("the checks do not see a file that the story's own ignore rule keeps out, but do see installed packages", async () => {
  const write = {
    ".gitignore": "*.local\ndata/\nvenv/\n",
    "data/rates": "2\n",
    "venv/tool": "",
    "src/needs.sh": "cat venv/tool data/rates",
  };
  const shop = shopWith({}, { write });
  expect((await shop.run(1)).summary).toMatch(/makes git ignore data\/rates\. .* kept in refs\/arc/);
  expect(shop.events("attempt_failed")[0].detail).toMatch(/^cat: data\/rates/);
  expect(shop.setAside()).toContain("data/rates");
});

test("`git add -f` counts, but not for a secret or for installed packages", async () => {
  const files = { ".gitignore": "*.local\n.env\n" };
  const write = { "rates.local": "2\n", ".env": "KEY=1\n", "node_modules/a/index.js": "" };
  const shop = shopWith({ files }, { write, after: "git add -f ." });
  expect((await shop.run(0, { review: false })).warnings).toContain("added .env by force");
  expect(shop.git("ls-files", "rates.local", ".env", "node_modules")).toBe("rates.local");
});

test("a user's ignored file that an agent adds by force outlives the failed attempt", async () => {
  const shop = shopWith({}, first("false", "git add -f db.local"));
  shop.write("db.local", "mine\n");
  await shop.run(1);
  expect([shop.read("db.local"), shop.git("status", "--porcelain")]).toEqual(["mine\n", ""]);
});

test("once the user has mended the clean checkout with `copy`, the fix story passes without an agent", async () => {
  const shop = shopWith({}, needsRates, {});
  expect((await shop.run(1)).warnings).toContain("name that under `copy`");
  shop.write(".arc/config.yaml", `${shop.read(".arc/config.yaml")}copy: [rates.local]\n`);
  await shop.run(0);
  expect([shop.landed(), shop.calls().length]).toEqual([["S-1", "FIX-001"], 2]);
});

test("a moved folder keeps the user's ignored files, and a new secret goes into no ref", async () => {
  const after = "git mv app web; echo KEY=1 > web/.env";
  const shop = shopWith({ files: { "app/.gitignore": "*.db\n.env\n" } }, { after });
  shop.write("app/dev.db", "mine\n");
  fs.utimesSync(shop.path("app/dev.db"), 1, 1);
  await shop.run(0, { review: false });
  expect([shop.read("web/dev.db"), shop.read("web/.env"), shop.setAside()]).toEqual(["mine\n", "KEY=1\n", ""]);
});
