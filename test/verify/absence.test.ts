import { expect, test } from "vitest";
import { readChanges } from "../../src/git/changes.ts";
import { Git } from "../../src/git/git.ts";
import { checkAbsences } from "../../src/verify/absence.ts";
import { Sandbox } from "../support/sandbox.ts";

const TRUE = {
  "absent: 'alert(' in src/": ['absent: "alert(" in src'],
  'absent: "alert" or "eval" in the repository.': ['absent: "alert" in .', 'absent: "eval" in .'],
  'absent: "require("os")" in src/*.js (I searched)': ['absent: "require("os")" in src/*.js'],
  'absent: "a || b" in .': ['absent: "a || b" in .'],
  'absent: "f(a|b" in .': ['absent: "f(a|b" in .'],
  'absent: "old" in src/old.js': ['absent: "old" in src/old.js'],
  "src/my-cart.js:1 and `absent: src/old.js`": ["absent: src/old.js"],
  "absent: ./.env; absent: ./Makefile.": ["absent: .env", "absent: Makefile"],
  "**Unchanged:** gate.sh and `src/start.txt`, src/my-cart.js:1": ["unchanged: gate.sh", "unchanged: src/start.txt"],
  "unchanged: gate.sh, as the diff shows": ["unchanged: gate.sh"],
  "absent: console.log in src": [],
  "absent: no file logs anything": [],
};

const FALSE = {
  "absent: src/my-cart.js is gone": "it is there",
  "absent: my-cart.js": "src/my-cart.js is there",
  "absent: src/*.js": "it is there",
  "absent: *.js": "it is there",
  "absent: console.log": "src/my-cart.js has it",
  'absent: "console.log"': "src/my-cart.js has it",
  "absent: console.log(card)": "src/my-cart.js has it",
  "absent: logging": "that names no file",
  'absent: "alert", "console.log" in src': "src/my-cart.js has it",
  'absent: "debugger|console\\.log" in src': "src/my-cart.js has it",
  'absent: "console.log" in gate.sh, src/my-cart.js': "src/my-cart.js has it",
  'absent: "x" in lib': "there is no such path",
  'src/start.txt:1 and absent: "card" in .': "src/my-cart.js has it",
  "unchanged: gate.sh, src": "the change touches src/my-cart.js",
  "unchanged: src/old.js": "the change touches src/old.js",
  "unchanged: .arc/aes.json": "none of the project's files",
};

test("a judge's claim of absence holds only when it is true, however it is worded", async () => {
  const box = new Sandbox({ files: { "src/old.js": "old\n", ".gitignore": ".env\n" } });
  box.git("rm", "--quiet", "src/old.js");
  box.write("src/my-cart.js", "console.log(card);\n");
  box.commit("Change");
  const git = new Git(box.root);
  const tree = box.git("rev-parse", "HEAD^{tree}");
  const changes = await readChanges(git, "HEAD~", tree);
  const scope = { root: box.root, git, tree, changes, isOwnFile: (file) => file.startsWith(".arc/") };
  for (const [evidence, shown] of Object.entries(TRUE))
    expect.soft(await checkAbsences(evidence, scope), evidence).toEqual({ shown, wrong: [] });
  for (const [evidence, fault] of Object.entries(FALSE))
    expect.soft((await checkAbsences(evidence, scope)).wrong.join(), evidence).toContain(fault);
});
