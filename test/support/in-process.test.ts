import { expect, test, vi } from "vitest";
import { installedAgents } from "../../src/agents/locate.ts";
import { InProcess } from "./in-process.ts";
import { projectWith } from "./project.ts";
import { stories } from "./sandbox.ts";

test("a run in this process sees neither the user's agents, nor their variables, nor their git settings", async () => {
  const { PATH } = process.env;
  const home = projectWith({ ".gitconfig": "[user]\n  name = Outsider\n" }, ["copilot"]);
  vi.stubEnv("PATH", `${process.env.PATH}:${PATH}`);
  vi.stubEnv("HOME", home);
  vi.stubEnv("GIT_AUTHOR_NAME", "Outsider");
  expect(installedAgents()).toContain("copilot");

  const shop = new InProcess({ stories: stories(1), config: { gates: { test: 'test -z "$GIT_AUTHOR_NAME"' } } });
  await shop.run(0);
  expect([installedAgents(), shop.git("log", "-1", "--format=%an %cn")]).toEqual([[], "Tester Tester"]);
});
