import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { Sandbox, type Setup, stories, type Turn } from "../support/sandbox.ts";

const PARALLEL = ["--parallel", "2"];
const waits = 'touch "$HOME/working"; until test -f "$HOME/go"; do sleep 0.05; done';
const LINES = "one\ntwo\nthree\nfour\nfive\nsix\nseven\n";

/** Does `act` while the agent of the one story is at work, and gives how the run ended. */
async function meanwhile(args: string[], act: (shop: Sandbox) => void, turn: Turn = {}, setup: Setup = {}) {
  const shop = new Sandbox({
    stories: stories(1),
    script: { implement: [{ ...turn, after: waits }] },
    ...setup,
    files: { "notes.md": LINES, ".gitignore": "*.local\n", ...setup.files },
  });
  const { done } = shop.start(["run", ...args]);
  await shop.waitFor("../working");
  act(shop);
  shop.write("../go", "");
  return { shop, ...(await done) };
}

describe("beside slots", () => {
  test("the user's edits, staged work and new files stay as they are, through the landing and the review", async () => {
    const { shop, code } = await meanwhile(PARALLEL, (shop) => {
      shop.write("notes.md", "staged\n");
      shop.git("add", "notes.md");
      shop.write("notes.md", "saved\n");
      shop.write("src/mine.txt", "BUG\n");
    });
    expect([code, shop.landed(), shop.git("status", "--porcelain")]).toEqual([
      0,
      ["S-1"],
      "MM notes.md\n?? src/mine.txt",
    ]);
    expect([shop.read("notes.md"), shop.git("show", ":notes.md"), shop.read("src/S-1.txt")]).toEqual([
      "saved\n",
      "staged",
      "S-1\n",
    ]);
  });

  test.each([
    ["elsewhere in the file is merged", LINES.replace("seven", "mine"), /^story\n.*mine\n$/s, "holds both changes"],
    ["on the same line stays on disk", LINES.replace("one", "mine"), /^mine\n/, "Yours stays on disk"],
  ])("an edit %s, and the run says so", async (_, mine, onDisk, said) => {
    const story = LINES.replace("one", "story");
    const { shop, code, stderr } = await meanwhile(PARALLEL, (shop) => shop.write("notes.md", mine), {
      write: { "notes.md": story },
    });
    expect([code, shop.git("show", "HEAD:notes.md"), shop.git("status", "--porcelain")]).toEqual([
      0,
      story.trim(),
      "M notes.md",
    ]);
    expect(shop.read("notes.md")).toMatch(onDisk);
    expect(stderr).toContain(said);
  });

  test("neither a file that the story adds nor one that it deletes costs the user theirs", async () => {
    const turn = { write: { "notes.md": null, "rates.local": "story\n", ".gitignore": "" } };
    const mine = ["notes.md", "rates.local", "src/S-1.txt"];
    const { shop, code } = await meanwhile(PARALLEL, (shop) => mine.map((file) => shop.write(file, "mine\n")), turn);
    expect([code, ...mine.map((file) => shop.read(file))]).toEqual([0, "mine\n", "mine\n", "mine\n"]);
    expect(shop.git("diff", "--cached", "--name-only")).toBe("");
  });
});

describe.each([[[]], [PARALLEL]])("in a run with the flags %j", (args) => {
  test("the user's commit stops it and stays, and the next run builds on it", async () => {
    const { shop, code, stderr } = await meanwhile(args, (shop) => {
      shop.write("notes.md", "mine\n");
      shop.git("commit", "--quiet", "--message", "Mine", "notes.md");
    });
    expect([code, shop.git("log", "-1", "--format=%s"), /ARC stopped and left that/.test(stderr)]).toEqual([
      2,
      "Mine",
      true,
    ]);
    await shop.arc(0, "run", ...args);
    expect(shop.git("log", "-2", "--name-only", "--format=%s", "--", "notes.md", "src")).toMatch(
      /^feat.*\n\nsrc\/S-1.txt\nMine\n\nnotes.md$/,
    );
  });

  test("the user's switch stops it, and they stay on their branch with their files", async () => {
    const { shop, code } = await meanwhile(args, (shop) => {
      shop.git("switch", "--quiet", "--create", "hotfix");
      shop.write("notes.md", "mine\n");
    });
    expect([code, shop.git("branch", "--show-current"), shop.read("notes.md"), shop.landed()]).toEqual([
      2,
      "hotfix",
      "mine\n",
      [],
    ]);
  });
});

test("a worktree inside the checkout is neither committed nor removed, and stops no later run", async () => {
  const { shop, code, stdout } = await meanwhile([], (shop) =>
    shop.git("worktree", "add", "--quiet", "--detach", ".claude/worktrees/a"),
  );
  expect([code, shop.git("ls-files", ".claude"), shop.has(".claude/worktrees/a/.git")]).toEqual([0, "", true]);
  expect(stdout.match(/edits in this checkout count as the agent's/g)).toHaveLength(1);
  await shop.arc(0, "run");
});

test("the summary names all that was set aside", async () => {
  const shop = new Sandbox({
    stories: stories(1),
    script: { implement: [{ write: { ".arc/DECISIONS.md": "mine" } }] },
  });
  expect((await shop.arc(0, "run")).stdout).toMatch(/Set aside in this run.*\n {2}refs\/arc\/feature\/cart\/S-1-edits/);
});

test("a lock that another git holds for a moment is waited for", async () => {
  const shop = new Sandbox({ stories: stories(1) });
  const real = fs.realpathSync(shop.path("../bin/git"));
  fs.rmSync(shop.path("../bin/git"));
  // The lock is there for the first try of every command that needs the index.
  const wrapper = `case "$*" in *update-index*|*commit*|*read-tree*)
  if test -f "$HOME/met"; then rm "$HOME/met"; else touch "$HOME/met" .git/index.lock; ${real} "$@"; code=$?; rm .git/index.lock; exit $code; fi;;
esac
exec ${real} "$@"\n`;
  shop.write("../bin/git", `#!/bin/sh\n${wrapper}`, 0o755);
  await shop.arc(0, "run");
  expect(shop.landed()).toEqual(["S-1"]);
});

test("core.safecrlf keeps no work from being committed", async () => {
  const shop = new Sandbox({ stories: stories(1), script: { implement: [{ write: { "src/dos.txt": "a\r\nb\n" } }] } });
  shop.git("config", "core.autocrlf", "input");
  shop.git("config", "core.safecrlf", "true");
  await shop.arc(0, "run");
  expect(shop.git("show", "HEAD:src/dos.txt")).toBe("a\nb");
});

test.each([
  [
    "a conflict",
    (shop) => {
      const blob = shop.git("rev-parse", "HEAD:notes.md");
      execFileSync("git", ["update-index", "--index-info"], {
        cwd: shop.root,
        env: shop.env,
        input: `0 ${blob} 0\tnotes.md\n100644 ${blob} 2\tnotes.md\n`,
      });
    },
    (shop) => shop.git("reset", "--quiet"),
  ],
  [
    "an ignored file in a folder's place",
    (shop) => shop.write("out.local", "mine\n"),
    (shop) => fs.renameSync(shop.path("out.local"), shop.path("mine.local")),
  ],
])(
  "%s in the checkout stops the landing before the branch moves, and the work lands later unpaid",
  async (_, obstruct, settle) => {
    const turn = { write: { "out.local/x.txt": "x\n" }, before: "echo '!out.local/' >> .gitignore" };
    const { shop, code, stderr } = await meanwhile(PARALLEL, obstruct, turn);
    expect([code, shop.landed(), stderr.includes("cannot take the next commit")]).toEqual([2, [], true]);
    settle(shop);
    await shop.arc(0, "run", ...PARALLEL);
    expect([shop.landed(), shop.calls().length, shop.read("out.local/x.txt")]).toEqual([["S-1"], 1, "x\n"]);
  },
);

test("a backlog that the user edits beside slots keeps the edit and the story's pass", async () => {
  const edit = (shop) =>
    shop.write(
      ".arc/aes.json",
      shop.read(".arc/aes.json").replace('"passes": false', '"passes": false, "notes": "Mine"'),
    );
  const { shop } = await meanwhile(PARALLEL, edit);
  await shop.arc(0, "run", ...PARALLEL);
  expect([shop.landed(), shop.read(".arc/aes.json").includes("Mine")]).toEqual([["S-1"], true]);
});

test("beside slots, a fix story enters the backlog without a hook meeting the user's edits", async () => {
  const findings = [{ title: "A fault", severity: "high" }];
  const script = { implement: [{ after: waits }], review: [{ when: { nth: 1 }, reply: { findings } }] };
  const act = (shop) => {
    shop.write(".git/hooks/pre-commit", "#!/bin/sh\ngit add -u\n", 0o755);
    shop.write("notes.md", "mine\n");
  };
  const { shop, code } = await meanwhile(PARALLEL, act, {}, { script });
  expect([code, shop.landed(), shop.git("status", "--porcelain")]).toEqual([0, ["S-1", "FIX-001"], "M notes.md"]);
});

test("the user's stash stops a run in place, and is committed under no story", async () => {
  const { shop, code } = await meanwhile([], (shop) => {
    shop.write("notes.md", "mine\n");
    shop.git("stash", "--include-untracked");
  });
  expect([code, shop.landed(), shop.git("show", "stash:notes.md")]).toEqual([2, [], "mine"]);
});

test("a worktree that an agent makes inside its slot outlives the slot", async () => {
  const before = "git worktree add --quiet --detach .claude/worktrees/a && echo draft > .claude/worktrees/a/draft.txt";
  const { shop, stderr } = await meanwhile(PARALLEL, () => {}, { before });
  expect(shop.read(`${/It is now in (\S+)\.$/m.exec(stderr)?.[1]}/draft.txt`)).toBe("draft\n");
});
