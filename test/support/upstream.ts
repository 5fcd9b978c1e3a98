import { expect } from "vitest";
import { Sandbox, type Setup, stories, type Turn } from "./sandbox.ts";

type Files = Record<string, string | Buffer | null>;

/** Commits on another branch, and comes back. A null deletes the file. */
export function commitOn(shop: Sandbox, branch: string, files: Files, message = "Upstream") {
  const current = shop.git("branch", "--show-current");
  shop.git("switch", "--quiet", branch);
  for (const [file, content] of Object.entries(files)) {
    if (content === null) shop.git("rm", "--quiet", file);
    else shop.write(file, content);
  }
  shop.commit(message);
  shop.git("switch", "--quiet", current);
}

/** A feature whose story S-1 has passed with `ours`, while main has got `theirs`. */
export async function diverged(ours: Turn["write"], theirs: Files, setup: Setup = {}) {
  const shop = new Sandbox({ stories: stories(1), script: { implement: [{ write: ours }] }, ...setup });
  await shop.arc(0, "run", "--story", "S-1", "--no-review");
  commitOn(shop, "main", theirs);
  return shop;
}

export const inConflict = (setup?: Setup) =>
  diverged({ "src/start.txt": "ours\n" }, { "src/start.txt": "theirs\n", "src/new.txt": "new\n" }, setup);

export const BOTH = { write: { "src/start.txt": "ours\ntheirs\n" } };

/** Scripts a sync's attempts. The last turn is repeated. */
export function resolveWith(shop: Sandbox, ...turns: Turn[]) {
  const when = (index: number) => (index < turns.length - 1 ? { attempt: index + 1 } : {});
  shop.script({ implement: turns.map((turn, index) => ({ idle: true, when: when(index), ...turn })) });
}

export async function expectMerged(shop: Sandbox, base = "main", ...flags: string[]) {
  const before = shop.git("rev-parse", "HEAD");
  const result = await shop.arc(0, "sync", ...flags);
  expect([shop.git("log", "-1", "--format=%P"), shop.git("status", "--porcelain")]).toEqual([
    `${before} ${shop.git("rev-parse", base)}`,
    "",
  ]);
  return result;
}

export async function expectUnchanged(shop: Sandbox, code = 1, ...flags: string[]) {
  const before = shop.git("rev-parse", "HEAD");
  const { stderr } = await shop.arc(code, "sync", ...flags);
  expect([shop.git("rev-parse", "HEAD"), shop.git("status", "--porcelain"), shop.has(".git/MERGE_HEAD")]).toEqual([
    before,
    "",
    false,
  ]);
  expect(shop.has(".git/arc/in-flight.jsonl")).toBe(false);
  return stderr;
}
