import { expect, test } from "vitest";
import { Sandbox, type Setup, stories } from "../../support/sandbox.ts";

const tidy = "echo tidied > src/start.txt; echo made > report.txt";
// The second gate passes only on files that the first has not been at.
const gates = { tidy, test: "! grep tidied src/start.txt" };
const tidying = (setup: Setup = {}) => new Sandbox({ stories: stories(1), config: { gates: { tidy } }, ...setup });

function editByHand(shop: Sandbox) {
  shop.write("src/start.txt", "staged\n");
  shop.write("src/added.txt", "added\n");
  shop.git("add", "src");
  shop.write("src/start.txt", "staged\nand edited\n");
  shop.write("notes.txt", "untracked\n");
  shop.git("rm", "--quiet", "--cached", "gate.sh");
}

const checkoutOf = (shop: Sandbox) => [
  shop.git("status", "--porcelain=v2", "--branch"),
  shop.git("diff"),
  shop.git("ls-files", "--stage", "-v"),
  shop.read("notes.txt"),
];

test.each(["verify", "doctor"])(
  "with a gate that rewrites a tracked file, %s passes as a run does, and leaves the files and the index alone",
  async (command) => {
    const shop = tidying({ config: { gates } });
    await shop.arc(0, "run", "--no-review");
    await shop.arc(0, command);
    expect(shop.git("status", "--porcelain")).toBe("");
    editByHand(shop);
    const before = checkoutOf(shop);
    await shop.arc(0, command);
    expect(checkoutOf(shop)).toEqual(before);
  },
);

test.each([
  ["verify", 1],
  ["doctor", 2],
])("%s checks uncommitted edits, and leaves them alone when they fail", async (command, code) => {
  const shop = tidying({ config: { gates: { tidy, test: "! grep edited src/start.txt" } } });
  editByHand(shop);
  const before = checkoutOf(shop);
  expect((await shop.arc(code, command)).stdout).toContain("and edited");
  expect(checkoutOf(shop)).toEqual(before);
});

test("beside a live run, verify warns and takes nothing back", async () => {
  const turn = { after: "touch ../working; until test -f ../go; do sleep 0.05; done" };
  const shop = tidying({ script: { implement: [turn] } });
  const run = shop.start(["run", "--no-review"]);
  await shop.waitFor("../working");
  expect((await shop.arc(0, "verify")).stderr).toMatch(/changed while the checks ran.*not taken back/);
  expect(["src/S-1.txt", "src/start.txt"].map((file) => shop.read(file))).toEqual(["S-1\n", "tidied\n"]);
  shop.write("../go", "");
  expect([(await run.done).code, shop.landed()]).toEqual([0, ["S-1"]]);
});

test("during a merge, the conflict stays the user's", async () => {
  const shop = tidying();
  shop.git("branch", "side");
  for (const branch of ["side", "main"]) {
    shop.git("switch", branch);
    shop.write("src/both.txt", `${branch}\n`);
    shop.commit(branch);
  }
  expect(() => shop.git("merge", "side")).toThrow();
  const merge = () => [shop.git("ls-files", "--stage"), shop.read("src/both.txt"), shop.read(".git/MERGE_HEAD")];
  const before = merge();
  await shop.arc(0, "verify");
  expect([merge(), shop.read("src/start.txt")]).toEqual([before, "start\n"]);
});

test.each(["verify", "doctor"])(
  "what the user saves and commits during %s stays, beside a gate that writes",
  async (command) => {
    const wait = 'touch "$HOME/working"; until test -f "$HOME/go"; do sleep 0.05; done';
    const shop = tidying({ config: { gates: { tidy: `${wait}; ${tidy}` } } });
    shop.write("scratch.txt", "private\n");
    const { done } = shop.start([command]);
    await shop.waitFor("../working");
    expect(shop.git("status", "--porcelain")).toBe("?? scratch.txt");
    shop.write("COPILOT.md", "committed\n");
    shop.git("commit", "--quiet", "--all", "--message", "Mine");
    shop.write("gate.sh", "saved\n");
    shop.write("notes.txt", "new\n");
    shop.write("../go", "");
    expect((await done).output).toMatch(/wrote .*report\.txt.*gate\.sh, notes\.txt changed while/s);
    expect([shop.git("log", "-1", "--format=%s"), shop.git("status", "--porcelain")]).toEqual([
      "Mine",
      "M gate.sh\n?? notes.txt\n?? scratch.txt",
    ]);
  },
);

test("a file that both a gate and the user change is left as it is", async () => {
  const once = 'test -f "$HOME/saved" || { touch "$HOME/saved"; echo mine >> src/start.txt; }';
  const shop = tidying({ config: { gates: { tidy: `${once}; echo tidied >> src/start.txt` } } });
  await shop.arc(0, "verify");
  expect(shop.read("src/start.txt")).toBe("start\nmine\ntidied\n");
});

test("a refused accept leaves an index with conflicts as it was", async () => {
  const shop = new Sandbox({ stories: stories(1) });
  shop.write("src/start.txt", "BUG\n");
  await shop.arc(1, "accept", "S-1");
  shop.write("src/start.txt", "BUG stashed\n");
  shop.git("stash");
  shop.write("src/start.txt", "committed\n");
  shop.commit("Mine");
  expect(() => shop.git("stash", "pop")).toThrow();
  const before = shop.git("ls-files", "--stage");
  await shop.arc(1, "accept", "S-1");
  expect(shop.git("ls-files", "--stage")).toBe(before);
});
