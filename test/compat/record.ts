// Run by scripts/pin-release.mjs.
import { isUtf8 } from "node:buffer";
import fs from "node:fs";
import os from "node:os";
import { expect, onTestFailed, test } from "vitest";
import { type Sandbox, story } from "../support/sandbox.ts";
import { fixture, HOME, portableSandbox, readings, restore, type StoredFiles } from "./releases.ts";
import { surfaceOf } from "./surface.ts";

/** What the bundle holds, and what `git init` makes to suit the machine. */
const LEFT_TO_GIT = /^\.git\/(objects\/|refs\/|hooks\/|packed-refs$|config$|description$)/;

/** No system gives out this pid, so the dead run's lock fits no living process. */
const NOBODY = { pid: 2 ** 31 - 1, identity: "00000000-0000-0000-0000-000000000000 1" };

test("record the release", async () => {
  const release = String(process.env.RELEASE);
  const save = (file: string, text: string) => fs.writeFileSync(fixture(release, file), `${text}\n`);
  fs.mkdirSync(fixture(release), { recursive: true });
  onTestFailed(() => fs.rmSync(fixture(release), { recursive: true }));

  const shop = await halfDoneFeature();
  shop.git("bundle", "create", fixture(release, "repository.bundle"), "--branches", "--glob=refs/arc");
  const files = JSON.stringify(filesOf(shop), null, 2);
  const read = JSON.stringify(await readings(shop), null, 2);
  const recorded = files + read + shop.git("log", "--all", "--patch");
  for (const local of [shop.home, process.cwd(), process.execPath]) expect(recorded).not.toContain(local);
  expect(recorded).not.toMatch(new RegExp(`\\b${os.hostname()}\\b`));
  save("files.json", files);
  save("readings.json", read);
  save("surface.txt", (await surfaceOf(restore(release))).join("\n"));
});

async function halfDoneFeature(): Promise<Sandbox> {
  const question = { text: "Round up or down?", options: ["up", "down"], recommendation: "down" };
  const shop = portableSandbox({
    config: { attempts: 1, paths: { askFirst: ["auth/**"] } },
    stories: [
      story("PASSED", { acceptanceCriteria: ["It is named", { text: "It exists", verify: "test -f src/PASSED.txt" }] }),
      story("FAILED"),
      story("BLOCKED", { dependsOn: ["FAILED"] }),
      story("ASKED"),
      story("HELD"),
      story("SKIPPED"),
      story("KILLED"),
    ],
    script: {
      implement: [
        { when: { story: "FAILED" }, write: { "src/failed-work.txt": "BUG in the failed work\n" } },
        {
          when: { story: "ASKED" },
          write: { "src/asked-work.txt": "begun before the question\n" },
          reply: { status: "blocked", question },
        },
        { when: { story: "HELD" }, write: { "auth/held-work.txt": "held for approval\n" } },
        { when: { story: "SKIPPED" }, write: { "src/skipped-work.txt": "BUG in the skipped work\n" } },
        {
          when: { story: "KILLED" },
          write: { "src/killed-work.txt": "new before the kill\n", "src/start.txt": "edited before the kill\n" },
          reply: null,
          hang: true,
        },
      ],
    },
  });
  await shop.arc(1, "run", "--story", "PASSED", "FAILED", "ASKED", "HELD", "SKIPPED");
  await shop.arc(0, "skip", "SKIPPED");
  shop.write(".arc/DECISIONS.md", shop.read(".arc/DECISIONS.md").replace("Because of PASSED", "Reworded by hand"));

  const run = shop.start(["run", "--story", "KILLED"]);
  await expect.poll(() => shop.events("token_usage").at(-1).story_id, { timeout: 60_000 }).toBe("KILLED");
  run.child.kill("SIGKILL");
  await run.done;
  return shop;
}

function filesOf(shop: Sandbox): StoredFiles {
  const files = fs
    .readdirSync(shop.root, { recursive: true, encoding: "utf8" })
    .filter((file) => !LEFT_TO_GIT.test(file) && fs.statSync(shop.path(file)).isFile())
    .sort();
  return Object.fromEntries(files.map((file) => [file, portable(shop, file)]));
}

function portable(shop: Sandbox, file: string): StoredFiles[string] {
  const bytes = fs.readFileSync(shop.path(file));
  if (file.startsWith(".git/arc/lock/")) return JSON.stringify({ ...JSON.parse(String(bytes)), ...NOBODY });
  return isUtf8(bytes) ? String(bytes).replaceAll(shop.home, HOME) : { base64: bytes.toString("base64") };
}
