import { expect, test } from "vitest";
import { InProcess } from "../support/in-process.ts";
import { Sandbox, type Setup, story, type Turn } from "../support/sandbox.ts";

const INSTALL = "cp requirements.txt installed";
/** Its gate passes when the installed library is the one that the code is written for. */
const withLibrary = (implement: Turn[], { config, files, ...setup }: Setup = {}): Setup => ({
  ...setup,
  files: {
    ".gitignore": "installed\n",
    installed: "lib==1\n",
    "requirements.txt": "lib==1\n",
    "src/needs.txt": "lib==1\n",
    "gate.sh": "grep -qf src/needs.txt installed\n",
    ...files,
  },
  config: { setup: INSTALL, gateRetries: 0, ...config },
  script: { implement },
});
const UPGRADE = { "requirements.txt": "lib==2\n" };
const ADAPT = { "src/needs.txt": "lib==2\n" };

test.each<[string, Turn]>([
  ["fails a gate", {}],
  ["is refused before any command", { write: { ...UPGRADE, "vendor/x.txt": "x" } }],
])("what a story installed is not left to the next in its slot, when it %s", async (_, turn) => {
  const upgrade = { when: { story: "S-1" }, write: UPGRADE, after: INSTALL, ...turn };
  const stories = ["S-1", "S-2"].map((id) => story(id, { files: ["src/**"] }));
  const shop = new InProcess(
    withLibrary([upgrade], { stories, config: { attempts: 1, paths: { never: ["vendor/**"] } } }),
  );
  await shop.run(1, { parallel: 2 });
  expect(shop.landed()).toEqual(["S-2"]);
});

test("work that is resumed in a new slot gets its dependencies, and its agent is not paid again", async () => {
  const waits = "if test -f src/S-1.txt -a ! -e $HOME/checking; then touch $HOME/checking; sleep 300; fi";
  const shop = new Sandbox(
    withLibrary([{ write: { ...UPGRADE, ...ADAPT }, after: INSTALL }], {
      stories: [story("S-1")],
      files: { "gate.sh": `${waits}\ngrep -qf src/needs.txt installed\n` },
    }),
  );
  const run = shop.start(["run", "--parallel", "2"]);
  await shop.waitFor("../checking");
  run.child.kill("SIGINT");
  await run.done;
  await shop.arc(0, "run", "--parallel", "2");
  expect(shop.calls()).toHaveLength(1);
});

test.each([1, 2])("with %i slots, an upgrade that breaks the code is not taken for a red base", async (parallel) => {
  const shop = new InProcess(
    withLibrary([
      { when: { story: "S-2", attempt: 1 }, write: UPGRADE, after: INSTALL },
      { when: { story: "S-2" }, write: ADAPT, before: "cp installed $HOME/found" },
    ]),
  );
  await shop.run(0, { stories: ["S-1"], parallel });
  await shop.run(0, { parallel });
  expect([shop.events("attempt_failed").length, shop.read("../found")]).toEqual([1, "lib==2\n"]);
});
