import { expect, test } from "vitest";
import { CLIS, install } from "./clis.ts";

test.each(CLIS)("arc doctor tells whether $name can log in, without a model request", async (cli) => {
  const { box, server } = await install(cli);
  const ready = await box.arc(0, "doctor");
  expect(ready.stdout).toMatch(new RegExp(`agent +${cli.name} \\d+\\.\\d+`));
  expect(ready.stdout).not.toContain("is older than");

  for (const name of Object.keys(box.env))
    if (/API_KEY|COPILOT_PROVIDER|OPENCODE_CONFIG/.test(name)) delete box.env[name];
  box.write("../.codex/config.toml", "");
  expect((await box.arc(2, "doctor")).stdout).toMatch(
    /^error +(agent .* is not logged in|models .* Log in to the provider)/m,
  );
  expect(server.requests).toEqual([]);
});

test("arc doctor names a CLI that is too old, which would take its question for a prompt", async () => {
  const claude = CLIS.find(({ name }) => name === "claude");
  const { box, server } = await install({ ...claude, executable: "old-claude-code/cli.js" });
  const { stdout } = await box.arc(2, "doctor");
  expect(stdout).toMatch(/^error +agent +claude 2\.1\.39 is too old: ARC needs 2\.1\.40 or later/m);
  expect(server.requests).toEqual([]);
});
