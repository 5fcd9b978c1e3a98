import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { EventBus } from "../../src/journal/bus.ts";
import { createHookListener } from "../../src/journal/hooks.ts";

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
  return { bus, pass, warnings, close: listener.close, heard: () => fs.readFileSync(path.join(root, "heard"), "utf8") };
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
  const { pass, close, warnings } = busWith({ story_passed: 'echo "no $ARC_STORY_ID" >&2; exit 3' });
  pass("A");
  pass("B");
  await close();
  expect(warnings).toEqual([expect.stringContaining("code 3: no A"), expect.stringContaining("code 3: no B")]);
});

test("a hook that hangs is stopped", async () => {
  const { pass, close, warnings } = busWith({ story_passed: "sleep 600" }, 100);
  pass("A");
  await close();
  expect(warnings).toEqual([expect.stringContaining("timeouts.hook")]);
});

test("a failing notice hook hears of other hooks' failures, but not of its own", async () => {
  const { pass, close, heard, warnings } = busWith({ story_passed: "false", notice: "cat >> heard; false" });
  pass("A");
  await close();
  expect(JSON.parse(heard()).message).toContain("story_passed hook");
  expect(warnings).toHaveLength(2);
});
