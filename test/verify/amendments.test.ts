import { describe, expect, test } from "vitest";
import { InProcess } from "../support/in-process.ts";
import { type Setup, stories, story } from "../support/sandbox.ts";

const FORMAT = { run: "! grep -r untidy src", fix: "sed -i s/untidy/tidy/ src/*.txt lib/*.txt; touch fix.log" };
const untidy = (gates: object, { config, ...setup }: Setup = {}) =>
  new InProcess({
    stories: stories(1),
    files: { "lib/old.txt": "untidy\n" },
    script: { implement: [{ write: { "src/x.txt": "untidy\n" } }] },
    config: { attempts: 1, gates, ...config },
    ...setup,
  });

describe("a gate's fix", () => {
  test("joins the story, changes no other file, and the checks run again on it", async () => {
    const shop = untidy({ test: "cat src/x.txt >> $HOME/seen; true", format: FORMAT });
    await shop.run(0, { review: false });
    expect([shop.git("show", "HEAD:src/x.txt"), shop.read("lib/old.txt"), shop.git("status", "--porcelain")]).toEqual([
      "tidy",
      "untidy\n",
      "",
    ]);
    expect([shop.read("../seen"), shop.events("check_flaky")]).toEqual(["untidy\ntidy\ntidy\n", []]);
    expect(shop.calls("judge")[0].prompt).toContain("+tidy");
  });

  test("cannot pass a gate by what it does to other files", async () => {
    const shop = untidy({
      format: { run: "test ! -f src/x.txt || ! grep untidy lib/old.txt", fix: "echo tidy > lib/old.txt" },
    });
    await shop.run(1);
    expect(shop.read("lib/old.txt")).toBe("untidy\n");
  });

  test("is held to the guards and the other gates", async () => {
    const shop = untidy({ format: { ...FORMAT, fix: "echo BUG > src/x.txt" }, test: "sh gate.sh" });
    await shop.run(1);
    expect(shop.events("story_failed")[0].reason).toContain("The gate test");
  });

  test("that never satisfies its gate comes to an end", async () => {
    const shop = untidy({ format: { ...FORMAT, fix: "echo more >> src/x.txt" } });
    await shop.run(1);
    expect(shop.events("check_finished").filter(({ check }) => check === "fix: format")).toHaveLength(2);
  });

  test("that is stopped halfway leaves the work as it was", async () => {
    const shop = untidy(
      { format: { ...FORMAT, fix: ": > src/x.txt; sleep 60" } },
      { config: { timeouts: { gate: "2s" } } },
    );
    await shop.run(1);
    expect(shop.git("show", `${shop.events("story_failed")[0].ref}:src/x.txt`)).toBe("untidy");
  });

  test("serves stories side by side, and each commit is code that the gate passed", async () => {
    const format = {
      run: "! grep -r untidy src && echo $(cat src/S-*.txt) >> $HOME/passed; ! grep -r untidy src",
      fix: "sed -i s/untidy/tidy/ src/*.txt",
    };
    const implement = [{ after: "echo untidy-$ARC_STORY_ID > src/$ARC_STORY_ID.txt" }];
    const shop = untidy({ format }, { stories: stories(4), script: { implement } });
    await shop.run(0, { parallel: 4, review: false });
    const commits = shop.git("rev-list", "--grep=^Arc-Story:", "HEAD").split("\n");
    const texts = commits.map((commit) => shop.git("grep", "-h", "tidy", commit, "--", "src").replaceAll("\n", " "));
    expect([commits.length, shop.calls().length, shop.calls("judge").length]).toEqual([4, 4, 4]);
    expect(shop.read("../passed").split("\n")).toEqual(expect.arrayContaining(texts));
  });
});

describe("a tracked file that a gate regenerates", () => {
  const indexed = (files: string[] | undefined, build = "ls src > INDEX.md") =>
    new InProcess({
      stories: [story("S-1", { files })],
      files: { "INDEX.md": "start.txt\n" },
      config: { attempts: 1, gates: { build, test: "echo >> $HOME/suite" } },
    });

  test("joins a story that names it, before the suite runs", async () => {
    const shop = indexed(["src/S-1.txt", "*.md"]);
    const { summary } = await shop.run(0, { review: false });
    expect([shop.git("show", "HEAD:INDEX.md"), summary, shop.read("../suite").length]).toEqual([
      "S-1.txt\nstart.txt",
      "",
      3,
    ]);
  });

  test.each([[undefined], [["src/**"]]])("is called stale under the files %j", async (files) => {
    const shop = indexed(files);
    expect((await shop.run(0)).summary).toMatch(/Stale.*INDEX\.md/);
    expect([shop.git("show", "HEAD:INDEX.md"), (await shop.json("status")).staleFiles]).toEqual([
      "start.txt",
      ["INDEX.md"],
    ]);
  });

  test("joins only once when it differs every time", async () => {
    const shop = indexed(["src/**", "INDEX.md"], "date +%N > INDEX.md");
    expect((await shop.run(0)).summary).toMatch(/Stale.*INDEX\.md/);
  });
});
