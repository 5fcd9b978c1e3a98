import { expect, test } from "vitest";
import { Sandbox, stories } from "../support/sandbox.ts";

test.each([
  ["fine", 0],
  ["BUG", 2],
])("after the user's own merge of a base that says %s, the gates run, and the review stands", async (text, code) => {
  const box = new Sandbox({ stories: stories(1) });
  await box.arc(0, "run");
  box.git("switch", "main");
  box.write("src/theirs.txt", `${text}\n`);
  box.git("add", "src");
  box.git("commit", "-m", "Add theirs");
  box.git("switch", "feature/cart");
  box.git("merge", "--no-edit", "main");
  const checked = box.events("check_finished").length;
  await box.arc(code, "run");
  expect(box.events("check_finished").length).toBeGreaterThan(checked);
  expect(box.calls("review")).toHaveLength(1);
});

test("work whose ref was deleted cannot be approved, and the error says what to do", async () => {
  const box = new Sandbox({ stories: stories(1), config: { paths: { askFirst: ["src/**"] } } });
  await box.arc(3, "run");
  box.git("update-ref", "-d", box.events("story_waiting")[0].ref);
  expect((await box.arc(2, "approve", "S-1")).stderr).toContain("which is gone");
  await box.arc(0, "answer", "S-1", "Build it again");
  await box.arc(3, "run");
  await box.arc(0, "approve", "S-1");
});
