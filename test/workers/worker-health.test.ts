import { expect, test } from "vitest";
import { EventBus } from "../../src/journal/bus.ts";
import type { QueueClient } from "../../src/workers/coordinator/queue-client.ts";
import { WorkerHealth } from "../../src/workers/coordinator/worker-health.ts";

test("a story that comes back ten times stops the run, however the others fare", () => {
  const health = new WorkerHealth({} as QueueClient, new EventBus("run-1", "feature/cart"), "shop");
  for (let returns = 1; returns < 10; returns++) {
    health.noteReturn("S-1");
    health.noteReturn("S-2");
    health.noteSuccess();
  }
  expect(() => health.noteReturn("S-1")).toThrow("10 workers took S-1 and did not finish it");
});
