import { expect, test } from "vitest";
import { Sandbox, stories } from "../support/sandbox.ts";

const waits = { after: "touch ../working; until test -f ../go; do sleep 0.1; done" };

test("a run that has no terminal outlives a hangup", async () => {
  const shop = new Sandbox({ stories: stories(1), script: { implement: [waits] } });
  const run = shop.start(["run", "--no-review"]);
  await shop.waitFor("../working");
  run.child.kill("SIGHUP");
  shop.write("../go", "");
  expect([(await run.done).code, shop.landed()]).toEqual([0, ["S-1"]]);
});
