import { execFileSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { rememberBacklog } from "../../src/backlog/opening/last-used.ts";
import { openBacklog } from "../../src/backlog/opening/open.ts";
import { Git } from "../../src/git/git.ts";
import { writeAtomically } from "../../src/os/files.ts";
import { criteriaOf, fixture, NO_CRITERIA, outline } from "./support.ts";

const aes = (project: string) => ({ project, userStories: [{ id: "A", title: "a", passes: false }] });

/** A folder in which `run` does to the backlog what a run does. */
function project(files: Record<string, unknown>) {
  const home = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "arc-test-")));
  onTestFinished(() => fs.rmSync(home, { recursive: true }));
  const root = path.join(home, "shop");
  execFileSync("git", ["init", "--quiet", root]);
  const repository = { root, git: new Git(root), stateDir: path.join(root, ".git/arc"), feature: "default" };
  const at = (file: string) => path.join(root, file);
  const write = (file: string, content: unknown) =>
    writeAtomically(at(file), typeof content === "string" ? content : JSON.stringify(content));
  for (const [file, content] of Object.entries(files)) write(file, content);
  const open = (file?: string, tag?: string) => openBacklog(repository, file && at(file), { tag });
  const run = async (file: string, passing: string[] = [], edit = (document) => document, tag?: string) => {
    const opened = await open(file, tag);
    writeAtomically(
      at(opened.path),
      edit(passing.reduce((document, id) => document.withPassed(id), opened.document)).bytes,
    );
    rememberBacklog(repository, opened);
  };
  const again = async (file?: string) => outline((await open(file)).document.backlog.stories);
  return { at, write, open, run, again };
}

describe("without a file", () => {
  test.each(["aes.json", "scripts/ralph/prd.json", ".ralph/prd.json", "plans/aes.json"])(
    "%s is found",
    async (file) => {
      expect((await project({ [file]: aes("x") }).open()).path).toBe(file);
    },
  );

  test("the last one used comes first, then ARC's own, and one that is gone is passed over", async () => {
    const p = project({ "mine.json": aes("x"), ".arc/aes.json": aes("y"), "prd.json": aes("z") });
    await p.run("mine.json");
    expect((await p.open()).path).toBe("mine.json");
    fs.rmSync(p.at("mine.json"));
    expect((await p.open()).path).toBe(".arc/aes.json");
  });

  test("several backlogs are listed, and none is explained", async () => {
    await expect(project({ "prd.json": aes("x"), "tasks/prd.json": aes("y") }).open()).rejects.toThrow(
      "  prd.json\n  tasks/prd.json",
    );
    await expect(project({ scripts: "a file" }).open()).rejects.toThrow("arc init");
  });

  test("the last source is imported again, with its tag, for as long as it exists", async () => {
    const p = project({ "tasks.json": fixture("taskmaster.json") });
    await p.run("tasks.json", [], undefined, "drinks");
    p.write("tasks.json", fixture("taskmaster.json").replace("the teas", "the green teas"));
    expect(await p.again()).toEqual(["[ ] 1 List the green teas"]);
    fs.rmSync(p.at("tasks.json"));
    expect(await p.again()).toEqual(["[ ] 1 List the teas"]);
  });

  test("a backlog that has replaced the import is not replaced in turn", async () => {
    const p = project({ "todo.md": "- [ ] Brew" });
    await p.run("todo.md");
    p.write(".arc/aes.json", aes("planned"));
    expect((await p.open()).document.backlog.project).toBe("planned");
  });
});

describe("a file", () => {
  test("outside the repository is imported, with no path of the machine, and nothing is written", async () => {
    const p = project({ "../prd.json": aes("x") });
    const opened = await p.open("../prd.json");
    expect(opened).toMatchObject({ path: ".arc/aes.json", source: p.at("../prd.json") });
    expect(opened.document.bytes.toString()).not.toContain(os.tmpdir());
    expect(fs.existsSync(p.at(".arc"))).toBe(false);
  });

  test("whose stories have a status and no passes is imported", async () => {
    const p = project({ "prd.json": { userStories: [{ id: "A", title: "a", status: "todo" }] } });
    expect((await p.open()).path).toBe(".arc/aes.json");
  });

  test("that is missing, or a folder, is named", async () => {
    const p = project({ "src/a": "" });
    await expect(p.open("nope.json")).rejects.toThrow("nope.json does not exist");
    await expect(p.open("src")).rejects.toThrow("src is a folder");
  });
});

describe("importing again", () => {
  const tasks = (...titles: string[]) => titles.map((title, index) => ({ id: index + 1, title }));

  test("keeps edits to the import while the source is unchanged", async () => {
    const p = project({ "tasks.json": tasks("Brew") });
    await p.run("tasks.json", [], (document) => document.withStories([{ id: "X", title: "Mine" }]));
    expect(await p.again("tasks.json")).toEqual(["[ ] 1 Brew", "[ ] X Mine"]);
  });

  test("keeps a generated id with its story when a task is put in front", async () => {
    const p = project({ "todo.md": "- [ ] Brew\n- [ ] Pour\n" });
    await p.run("todo.md", ["US-001"]);
    p.write("todo.md", "# A new heading\n- [ ] Boil\n- [ ] Brew\n- [ ] Pour\n");
    expect(await p.again()).toEqual(["[ ] US-003 Boil", "[x] US-001 Brew", "[ ] US-002 Pour"]);
    expect((await p.open()).document.backlog.branchName).toBe("feature/todo");
  });

  test("follows a story that was renumbered", async () => {
    const p = project({ "tasks.json": tasks("Brew", "Pour") });
    await p.run("tasks.json", ["1"]);
    p.write("tasks.json", tasks("Boil", "Brew", "Pour"));
    expect(await p.again()).toEqual(["[ ] 1 Boil", "[x] 2 Brew", "[ ] 3 Pour"]);
  });

  test("keeps a reworded story passed, and says so", async () => {
    const p = project({ "tasks.json": tasks("Brew", "Pour") });
    await p.run("tasks.json", ["1"]);
    p.write("tasks.json", tasks("Steep the tea", "Pour"));
    expect(await p.again()).toEqual(["[x] 1 Steep the tea", "[ ] 2 Pour"]);
    expect((await p.open()).document.warnings).toEqual([
      NO_CRITERIA,
      expect.stringContaining("Story 1 has changed since it passed"),
    ]);
  });

  test("keeps skips, the approval, fix stories, and passed stories that left the source", async () => {
    const p = project({ "tasks.json": { status: "draft", tasks: tasks("Brew", "Pour", "Sip") } });
    await p.run("tasks.json", ["1"], (document) =>
      document
        .withApproval()
        .withSkipped("2", true)
        .withStories([{ id: "FIX-001", title: "Fix", addedBy: "review" }]),
    );
    p.write("tasks.json", { status: "draft", tasks: [{ id: 2, title: "Pour" }] });
    const { document, displaces } = await p.open();
    expect(outline(document.backlog.stories)).toEqual(["[-] 2 Pour", "[x] 1 Brew", "[ ] FIX-001 Fix"]);
    expect([document.backlog.stories[0].skipped, document.backlog.draft, displaces]).toEqual([true, false, undefined]);
    expect(document.warnings).toEqual([expect.stringContaining("leave the backlog: 3")]);
  });

  test.each([
    ["tasks.md", "- [x] Brew\n- [ ] Pour\n"],
    ["tasks.md", "## Setup\n- [x] T001 Boil\n- [x] T002 Brew\n"],
  ])("keeps a story open that was sent back, though %s calls it done", async (file, text) => {
    const p = project({ [file]: text });
    await p.run(file, [], (document) => document.withFeedback(document.backlog.stories[0].id, "Hotter"));
    p.write(file, `${text}\n\n`);
    expect((await p.open()).document.backlog.stories[0]).toMatchObject({ passes: false, feedback: ["Hotter"] });
  });

  test("builds a deferred story once its source says so, and keeps it unskipped if the user did that", async () => {
    const source = (status, more = "") => `- [ ] Brew\n  - Status: ${status}\n- [ ] Pour${more}\n`;
    const p = project({ "tasks.md": source("deferred") });
    await p.run("tasks.md", []);
    p.write("tasks.md", source("open"));
    expect(outline((await p.open()).document.backlog.stories)[0]).toBe("[ ] US-001 Brew");
    p.write("tasks.md", source("deferred"));
    await p.run("tasks.md", [], (document) => document.withSkipped("US-001", false));
    p.write("tasks.md", source("deferred", "\n- [ ] Sip"));
    expect(outline((await p.open()).document.backlog.stories)[0]).toBe("[ ] US-001 Brew");
  });

  test("keeps tests and their code passed as one story when the tasks are renumbered", async () => {
    const source = (first) => `## Tests first\n- [ ] T00${first} Test tea\n## Core\n- [ ] T00${first + 1} Brew\n`;
    const p = project({ "tasks.md": source(1) });
    await p.run("tasks.md", ["T001"]);
    p.write("tasks.md", `## Setup\n- [ ] T001 Boil\n${source(2)}`);
    expect(await p.again()).toEqual(["[ ] T001 Setup", "[x] T002 Tests first + Core"]);
  });

  test("opens a story for a task that was added to a Spec Kit phase that had passed", async () => {
    const p = project({ "tasks.md": "## Setup\n- [ ] T001 Boil\n- [ ] T002 Brew\n" });
    await p.run("tasks.md", ["T001"]);
    p.write("tasks.md", "## Setup\n- [ ] T001 Boil\n- [ ] T002 Warm the pot\n- [ ] T003 Brew\n");
    const { stories } = (await p.open()).document.backlog;
    expect(stories.map((story) => [story.passes, ...criteriaOf(story)])).toEqual([
      [true, "T001 Boil", "T003 Brew"],
      [false, "T002 Warm the pot"],
    ]);
  });

  test.each(["tasks.json", "next/tasks.json", "other.json"])(
    "takes new work in %s, with the same ids, as a new feature",
    async (file) => {
      const p = project({ "tasks.json": tasks("Brew", "Pour") });
      await p.run("tasks.json", ["1", "2"]);
      p.write(file, tasks("Bake", "Slice"));
      const { document, displaces } = await p.open(file);
      expect(outline(document.backlog.stories)).toEqual(["[ ] 1 Bake", "[ ] 2 Slice"]);
      expect(document.backlog.branchName).not.toBe("feature/tasks");
      expect(displaces?.bytes).toEqual(fs.readFileSync(p.at(".arc/aes.json")));
    },
  );

  test("goes on from the archive when another feature ran in between", async () => {
    const p = project({
      "tasks.json": tasks("Brew", "Pour"),
      "other.json": tasks("Bake"),
      ".arc/archive/aes-3.json": "{",
    });
    for (const [passing, archive] of [
      [[], "aes.json"],
      [["1"], "aes-2.json"],
    ]) {
      await p.run("tasks.json", passing);
      fs.renameSync(p.at(".arc/aes.json"), p.at(`.arc/archive/${archive}`));
    }
    await p.run("other.json");
    expect(await p.again("tasks.json")).toEqual(["[x] 1 Brew", "[ ] 2 Pour"]);
    expect((await p.open("tasks.json")).displaces?.bytes).toEqual(fs.readFileSync(p.at(".arc/aes.json")));
  });

  test("does not write over a record that it cannot read", async () => {
    await expect(project({ "todo.md": "- [ ] Brew", ".arc/aes.json": "{" }).open("todo.md")).rejects.toThrow(
      /aes\.json:1:2[\s\S]*records what has passed/,
    );
  });
});
