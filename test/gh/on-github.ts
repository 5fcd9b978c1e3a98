import fs from "node:fs";
import { onTestFinished } from "vitest";
import { findExecutable } from "../../src/os/executable.ts";
import { Sandbox, type Setup, stories, type Turn } from "../support/sandbox.ts";
import { MockApi } from "./mock-api.ts";

export const BRANCH = "feature/cart";

/** A sandbox whose `origin` is acme/shop on a mock GitHub. It has the `gh` that is first on PATH, with a dummy token. */
export async function onGitHub(setup: Setup = {}) {
  if (!findExecutable("gh")) throw new Error("These tests need gh on PATH.");
  const shop = new Sandbox({ stories: stories(1), tools: ["gh"], ...setup });
  const api = new MockApi();
  fs.mkdirSync(shop.path("../gh"));
  Object.assign(shop.env, await api.listen(shop.path("../gh")));
  onTestFinished(() => api.close());
  shop.git("config", "--global", `url.${shop.home}/hosted/.insteadOf`, "https://github.localhost/");
  const host = (name: string, remote: string, facts: object = {}) => {
    api.repositories[name] = { bare: shop.path(`../hosted/${name}.git`), ...facts };
    shop.git("clone", "--quiet", "--bare", ".", api.repositories[name].bare);
    shop.git("remote", "add", remote, `https://github.localhost/${name}.git`);
  };
  host("acme/shop", "origin");
  const origin = (...args: string[]) => shop.git("--git-dir", api.repositories["acme/shop"].bare, ...args);
  const clone = (folder: string, branch = BRANCH) => {
    shop.git("clone", "--quiet", "--branch", branch, "https://github.localhost/acme/shop.git", `../${folder}`);
    return shop.path(`../${folder}`);
  };
  /** Pushes a commit as a colleague would, and gives it. */
  const pushAsColleague = (branch: string, file: string, text: string, ...flags: string[]) => {
    const folder = clone(`colleague-${Math.random()}`, branch);
    fs.writeFileSync(`${folder}/${file}`, text);
    for (const args of [
      ["add", "--all"],
      ["commit", "--message", "Theirs", ...flags],
      ["push", "--force"],
    ])
      shop.git("-C", folder, ...args);
    return origin("rev-parse", branch);
  };
  return { shop, api, host, origin, clone, pushAsColleague };
}

/** The same, with the feature built and its pull request open. */
export async function withPullRequest(setup: Setup = {}, ...flags: string[]) {
  const world = await onGitHub(setup);
  await world.shop.arc(0, "run", "--pr", ...flags);
  return { ...world, pull: world.api.pulls[0] };
}

export const objects = (story: string): Turn => ({
  when: { story },
  reply: { status: "blocked", question: { text: "No, @all: this fixes #7" } },
});
export const once = ["follow", "--once"];
export const quick = { follow: { interval: "200ms" } };
