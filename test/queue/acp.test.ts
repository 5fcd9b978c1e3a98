import { expect, test } from "vitest";
import { acpSetup, livingAgents } from "../agents/acp/support.ts";
import { story } from "../support/sandbox.ts";
import { Fleet } from "./fleet.ts";

test("a worker keeps an ACP agent's session for one run, and ends it with the next run and with itself", async () => {
  const fleet = await Fleet.open(acpSetup({ stories: [story("S-1"), story("S-2", { dependsOn: ["S-1"] })] }));
  const east = await fleet.worker("east");
  await fleet.finish(0, "--no-review");
  const [first, second] = fleet.calls();
  expect([second.pid, livingAgents(fleet)]).toEqual([first.pid, [first.pid]]);
  expect(fleet.read(fleet.events("call_started")[0].log)).toContain("Did S-1");
  expect((await fleet.json("metrics")).totals.costUsd).toBe(2);

  await fleet.arc(0, "redo", "S-2", "Once more");
  fleet.script({ implement: [{ write: { "src/more.txt": "more\n" } }] });
  await fleet.finish(0, "--no-review");
  expect(livingAgents(fleet)).toEqual([fleet.calls()[2].pid]);

  east.child.kill("SIGTERM");
  expect([(await east.done).code, livingAgents(fleet)]).toEqual([143, []]);
});
