import { expect, test } from "vitest";
import { fixture } from "../../backlog/support.ts";
import { Sandbox } from "../../support/sandbox.ts";

test("import needs no repository, and prints the AES on stdout and its warnings on stderr", async () => {
  const box = new Sandbox();
  box.write("../tasks.json", fixture("taskmaster.json"));
  const { code, stdout, stderr } = await box.start(["import", "tasks.json", "--tag", "drinks"], box.home).done;
  expect([code, JSON.parse(stdout).userStories]).toEqual([0, [{ id: "1", title: "List the teas", passes: false }]]);
  expect(stderr).toMatch(/^Read tasks\.json as .*: 1 story .*\nwarning: tasks\.json: .*master/);
});

test("import replaces a file only when forced, and never its source", async () => {
  const box = new Sandbox({ files: { "todo.md": "- [ ] Brew\n", "out.json": "mine" } });
  expect((await box.arc(2, "import", "todo.md", "-o", "out.json")).stderr).toContain("--force");
  await box.arc(2, "import", "todo.md", "-o", "./todo.md", "--force");
  expect([box.read("out.json"), box.read("todo.md")]).toEqual(["mine", "- [ ] Brew\n"]);
  expect((await box.arc(0, "import", "todo.md", "-o", "out.json", "--force")).stdout).toBe("");
  expect(JSON.parse(box.read("out.json")).userStories[0].title).toBe("Brew");
});

test("a checklist runs, is left alone, and after it grows only the new task runs", async () => {
  const box = new Sandbox({ files: { ".arc/aes.json": null, "todo.md": "- [x] Boil\n- [ ] Brew\n" } });
  await box.arc(0, "run", "todo.md", "--no-review");
  expect(box.read("todo.md")).toBe("- [x] Boil\n- [ ] Brew\n");
  box.write("todo.md", "- [ ] Warm the pot\n- [x] Boil\n- [ ] Brew\n");
  box.commit("Add a task");
  await box.arc(0, "run", "--no-review");
  expect([box.landed(), box.git("branch", "--show-current")]).toEqual([["US-002", "US-003"], "feature/todo"]);
});
