import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { Sandbox } from "../../support/sandbox.ts";

const task = (number, title, fields = "status: To Do") =>
  `---\nid: TEA-${number}\ntitle: ${title}\n${fields}\n---\n\n## Acceptance Criteria\n- [ ] #1 All tests pass\n`;
const FOLDER = "backlog/tasks";
const FILES = {
  ".arc/aes.json": null,
  "backlog/docs/doc-1.md": "---\nid: doc-1\ntitle: Guide\n---\n",
  [`${FOLDER}/readme.md`]: "# Tasks\n",
  [`${FOLDER}/tea-1 - Boil.md`]: task(1, "Boil", "status: Done"),
  [`${FOLDER}/tea-2 - Pour.md`]: task(2, "Pour", "status: To Do\ndependencies:\n- task-10"),
  [`${FOLDER}/tea-10 - Brew.md`]: task(10, "Brew", "status: To Do\ndependencies: [TEA-1, TEA-99]"),
};
const built = (box) => box.calls("implement").map(({ story }) => story);

test("a folder is imported with its ids, dependencies and status, and a doubt names its file", async () => {
  const box = new Sandbox({ files: FILES });
  const { stdout, stderr } = await box.arc(0, "import", "backlog");
  expect(JSON.parse(stdout).userStories.map(({ id, passes, dependsOn }) => [id, passes, dependsOn])).toEqual([
    ["TEA-1", true, undefined],
    ["TEA-2", false, ["TEA-10"]],
    ["TEA-10", false, ["TEA-1"]],
  ]);
  expect(stderr.trim().split("\n")).toEqual([
    "Read backlog/tasks as a folder of Backlog.md tasks: 3 stories (1 done), 3 criteria, 2 dependencies.",
    "Left out: 1 file with no story (readme.md).",
    expect.stringMatching(/^warning: backlog\/tasks\/tea-10 - Brew\.md:1:1: Story TEA-10 depends on TEA-99/),
  ]);
  expect((await box.arc(0, "lint", "backlog")).stdout).toContain(
    "backlog/tasks/tea-2 - Pour.md:1: warning [generic-criteria]",
  );
});

test("a folder with no story, and the repository itself, are refused", async () => {
  const box = new Sandbox({ files: FILES });
  expect((await box.arc(2, "import", "backlog/docs")).stderr).toContain("none of its files is one story");
  expect((await box.arc(2, "run", ".")).stderr).toContain("holds the whole repository");
});

test("a run accounts for the import first, and an agent cannot close a story in its file", async () => {
  const pour = `${FOLDER}/tea-2 - Pour.md`;
  const write = { "src/tea.txt": "tea\n", [pour]: task(2, "Pour", "status: Done") };
  const box = new Sandbox({ files: FILES, script: { implement: [{ when: { story: "TEA-10" }, write }] } });
  await box.arc(0, "run", "backlog");
  const events = box.events().map(({ event, message }) => message ?? event);
  const account = events.findIndex((text) => text.startsWith("Read backlog/tasks as"));
  expect(events.indexOf("story_started")).toBeGreaterThan(account);
  expect(account).toBeGreaterThan(-1);
  expect([built(box), box.read(pour)]).toEqual([["TEA-10", "TEA-2"], FILES[pour]]);
});

test.each([[[]], [["--worktree"]]])(
  "a later run %j takes new and renamed files, and keeps what passed",
  async (flags) => {
    const box = new Sandbox({ files: FILES });
    await box.arc(0, "run", FOLDER, ...flags);
    fs.renameSync(path.join(box.root, FOLDER, "tea-2 - Pour.md"), path.join(box.root, FOLDER, "tea-2 - Serve.md"));
    box.write(`${FOLDER}/tea-11 - Wash.md`, task(11, "Wash"));
    await box.arc(0, "status");
    await box.arc(0, "run", ...flags);
    expect(built(box)).toEqual(["TEA-10", "TEA-2", "TEA-11"]);
    expect(box.git("ls-tree", "--name-only", "feature/tasks", `${FOLDER}/`)).not.toContain("Pour");
  },
);

test("BMAD's sprint status finishes a story, names those with no file, and is pointed to where it is not read", async () => {
  const story = (name) => `# Story ${name}\n\nStatus: review\n\n## Acceptance Criteria\n1. It is hot\n`;
  const folder = "bmad/implementation-artifacts";
  const box = new Sandbox({
    files: {
      "bmad/planning-artifacts/epics.md": "## Epic 1: Tea\n### Story 1.1: Boil\n- It is hot\n",
      [`${folder}/1-1-boil.md`]: story("1.1: Boil"),
      [`${folder}/stories/1-2-brew.md`]: story("1.2: Brew"),
      [`${folder}/sprint-status.yaml`]:
        "note: not: YAML\ndevelopment_status:\n  epic-1: in-progress\n  1-1-boil: done # on Friday\n  1-2-brew: review\n  1-3-pour: backlog\n",
    },
  });
  const { stdout, stderr } = await box.arc(0, "import", "bmad");
  expect(JSON.parse(stdout).userStories.map(({ passes }) => passes)).toEqual([true, false]);
  expect(stderr).toContain("Left out: 1 open story of sprint-status.yaml with no file yet (1-3-pour).");
  for (const source of ["bmad/planning-artifacts/epics.md", `${folder}/stories`])
    expect((await box.arc(0, "import", source)).stderr).toContain(
      `${folder}/sprint-status.yaml is not read with this source`,
    );
});
