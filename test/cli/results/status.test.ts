import { expect, test } from "vitest";
import { Sandbox, stories } from "../../support/sandbox.ts";

test("every failure has its reason, and only the first few repeat the ways on", async () => {
  const implement = ["S-1", "S-2", "S-4", "S-5"].map((story) => ({ when: { story }, idle: true }));
  const box = new Sandbox({ stories: stories(5), script: { implement }, config: { attempts: 1 } });
  await box.arc(1, "run");
  const { stdout } = await box.arc(0, "status");
  expect(stdout.match(/^S-\d failed: No file was changed/gm)).toHaveLength(4);
  expect(stdout.match(/arc skip S-\d/g)).toEqual(["arc skip S-1", "arc skip S-2", "arc skip S-4"]);
});

test("back on the default branch, it names the branch that has the backlog", async () => {
  const box = new Sandbox();
  const start = box.git("branch", "--show-current");
  box.git("rm", "--cached", ".arc/aes.json");
  box.git("commit", "--message", "Leave the backlog uncommitted");
  await box.arc(0, "run", "--no-review");
  box.git("switch", start);
  expect((await box.arc(2, "status")).stderr).toContain("`git switch feature/cart`");
});
