import fs from "node:fs";
import { expect } from "vitest";
import type { Sandbox, Turn } from "../../support/sandbox.ts";

export const BRANCH = "feature/cart";

/** A shell command that says it has been reached, and stays until `go`. */
export const PAUSE = 'touch "$HOME/paused"; until test -f "$HOME/go"; do sleep 0.05; done';
export const pauses = (when: Turn["when"]): Turn => ({ when, after: PAUSE });
export const paused = (shop: Sandbox) => shop.waitFor("../paused");
export const go = (shop: Sandbox) => shop.write("../go", "");

export const asks = (when: Turn["when"]): Turn => ({
  when,
  reply: { status: "blocked", question: { text: "Round up or down?", options: ["Up", "Down"] } },
});

export const until = (test: () => unknown) => expect.poll(test, { timeout: 60_000, interval: 20 }).toBeTruthy();

export const landedOn = (shop: Sandbox, branch = BRANCH) =>
  shop.git("log", "--reverse", "--format=%(trailers:key=Arc-Story,valueonly)", branch).split("\n").filter(Boolean);

export const storiesOn = (shop: Sandbox, branch = BRANCH) =>
  JSON.parse(shop.git("show", `${branch}:.arc/aes.json`)).userStories;

export const worktrees = (shop: Sandbox) => shop.git("worktree", "list").split("\n").length - 1;

/** All that ARC must leave as it is. */
export const checkoutOf = (shop: Sandbox) => ({
  index: fs.readFileSync(shop.path(".git/index")).toString("base64"),
  head: shop.git("rev-parse", "HEAD", "--symbolic-full-name", "HEAD"),
  changes: shop.git("--no-optional-locks", "status", "--porcelain", "--untracked-files=all"),
});

export function editBacklog(shop: Sandbox, edit: (stories: Record<string, unknown>[]) => unknown, indent = 2) {
  const backlog = JSON.parse(shop.read(".arc/aes.json"));
  edit(backlog.userStories);
  shop.write(".arc/aes.json", `${JSON.stringify(backlog, null, indent)}\n`);
}

/** Leaves files on disk, and takes them out of the first commit. */
export function untrack(shop: Sandbox, ...files: string[]) {
  shop.git("rm", "--quiet", "-r", "--cached", ...files);
  shop.git("commit", "--quiet", "--amend", "--no-edit");
}
