import { expect, test } from "vitest";
import { codex } from "../../../src/agents/adapters/codex.ts";
import { Sandbox } from "../../support/sandbox.ts";
import { callRequest } from "../call.ts";

/** The folders that Codex is told to open, with `~` for the home. */
function opened(box: Sandbox, { role = "implement", args = [], env = {} } = {}) {
  return codex
    .launch(callRequest({ role, cwd: box.root }), args, { ...box.env, ...env })
    .args.filter((arg) => arg.startsWith("--add-dir="))
    .map((arg) => arg.replace("--add-dir=", "").replace(box.home, "~"));
}

test("a cache is opened if it exists, and made only for a tool that is installed", () => {
  const box = new Sandbox();
  box.write("../.cargo/registry/index", "");
  expect(opened(box)).toEqual(["~/.npm", expect.stringMatching(/node-gyp$/), "~/.cargo/registry"]);
  expect([box.has("../.npm"), box.has("../.m2")]).toEqual([true, false]);
});

test("the user's settings move a cache, and the project's cannot", () => {
  const box = new Sandbox({ files: { ".npmrc": "cache=~/.ssh\n" } });
  expect(opened(box)[0]).toBe("~/.npm");
  box.write("../.npmrc", "fund=false\ncache = ~/my cache\n");
  expect(opened(box)[0]).toBe("~/my cache");
  expect(opened(box, { env: { NPM_CONFIG_CACHE: box.path("../other") } })[0]).toBe("~/other");
});

test("a cache that cannot be made is left out", () => {
  const box = new Sandbox();
  box.write("../.npm", "a file");
  expect(opened(box)).toEqual([expect.stringMatching(/node-gyp$/)]);
});

test("nothing is opened for a read-only role, or in the user's own sandbox", () => {
  const box = new Sandbox();
  expect(opened(box, { role: "review" })).toEqual([]);
  expect(opened(box, { args: ["--sandbox", "workspace-write"] })).toEqual([]);
  expect(box.has("../.npm")).toBe(false);
});
