import { expect, test } from "vitest";
import { readFixture, releases, restore } from "./releases.ts";
import { surfaceOf } from "./surface.ts";

test.each(releases())("no command, flag, key, event, export or output field of %s is gone", async (release) => {
  const offered = new Set(await surfaceOf(restore(release)));
  const promised = readFixture(release, "surface.txt").trim().split(/\r?\n/);
  expect(promised.filter((name) => !offered.has(name))).toEqual([]);
});
