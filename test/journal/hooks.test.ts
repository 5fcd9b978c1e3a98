import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { EventBus } from "../../src/journal/bus.ts";
import { createHookListener } from "../../src/journal/hooks.ts";
import { Sandbox, stories } from "../support/sandbox.ts";

const PATIENT = { timeout: 60_000 };

function busWith(hooks: Record<string, string>, timeoutMs = 60_000) {
  const root = fs.mkdtempSync(path.join(os.tmpdir(), "arc-hooks-"));
  onTestFinished(() => fs.rmSync(root, { recursive: true }));
  const bus = new EventBus("run-1", "feature/cart");
  const warnings: string[] = [];
  const warn = (message: string) => {
    warnings.push(message);
    bus.warn(message);
  };
  const listener = createHookListener({ hooks, timeoutMs, root, warn });
  bus.listen(listener);
  const pass = (id: string) => bus.emit({ event: "story_passed", story_id: id, commit: "abc" });
  return { pass, warnings, close: listener.close, heard: () => fs.readFileSync(path.join(root, "heard"), "utf8") };
}

test("hooks run in the order of their events, and closing waits for them", async () => {
  const { pass, close, heard, warnings } = busWith({
    story_passed: '[ "$ARC_STORY_ID" = slow ] && sleep 0.3; cat >> heard',
  });
  pass("slow");
  pass("$(quick)");
  await close();
  expect(
    heard()
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line).story_id),
  ).toEqual(["slow", "$(quick)"]);
  expect(warnings).toEqual([]);
});

test("a hook that fails is a warning with what it said, and the next one still runs", async () => {
  const { pass, warnings } = busWith({ story_passed: 'echo "no $ARC_STORY_ID" >&2; exit 3' });
  pass("A");
  pass("B");
  await expect
    .poll(() => warnings, PATIENT)
    .toEqual([expect.stringContaining("code 3: no A"), expect.stringContaining("code 3: no B")]);
});

test("a hook that hangs is stopped", async () => {
  const { pass, warnings } = busWith({ story_passed: "sleep 600" }, 100);
  pass("A");
  await expect.poll(() => warnings, PATIENT).toEqual([expect.stringContaining("timeouts.hook")]);
});

test("a failing notice hook hears of other hooks' failures, but not of its own", async () => {
  const { pass, close, heard, warnings } = busWith({ story_passed: "false", notice: "cat >> heard; false" });
  pass("A");
  await expect.poll(() => warnings, PATIENT).toHaveLength(2);
  await close();
  expect(JSON.parse(heard()).message).toContain("story_passed hook");
});

test("a hook that fails after the run's last event is still reported, and changes no result", async () => {
  const sandbox = new Sandbox({ stories: stories(1), config: { hooks: { run_completed: "echo no network; exit 5" } } });
  const { stderr } = await sandbox.arc(0, "run", "--no-review");
  expect(stderr).toMatch(/^warning: The run_completed hook .* code 5: no network$/m);
  expect(sandbox.events().at(-1).event).toBe("run_completed");
});
