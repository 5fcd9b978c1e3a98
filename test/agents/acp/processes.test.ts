import { expect, test } from "vitest";
import { isAlive, livingAgents, noted, ONE_CALL, withAcp } from "./support.ts";

const until = (condition: () => unknown) => expect.poll(condition, { timeout: 60_000, interval: 20 }).toBeTruthy();
/** It leaves the agent's group and its parent, as a daemon does. */
const DAEMON = `node -e 'const c = child_process.spawn("sleep", ["120"], { detached: true, stdio: "ignore" }); c.unref(); console.log(c.pid)' > ~/daemon.pid`;

test("what a turn started is ended before the gates, and what came with the session stays", async () => {
  const isGone = (name: string) => `! ps -o stat= -p $(cat ~/${name}.pid) | grep -qv Z`;
  const box = withAcp({
    traits: { helper: true },
    config: {
      verify: { judge: false },
      gates: { test: `test ! -e ~/job.pid || { ${isGone("job")} && ${isGone("daemon")}; }` },
    },
    script: {
      implement: [
        { when: { story: "S-1" }, before: `sleep 120 2>&- & echo $! > ~/job.pid; ${DAEMON}` },
        { before: "ps -A -o pid=,stat= > ~/running" },
      ],
    },
  });
  await box.arc(0, "run", "--no-review");

  const [{ helper }, ...others] = noted(box, "helper");
  expect([others, box.events("attempt_failed"), box.events("check_flaky")]).toEqual([[], [], []]);
  expect(box.read("../running")).toMatch(new RegExp(`^ *${helper} +[^Z]`, "m"));
  expect([isAlive(helper), livingAgents(box)]).toEqual([false, []]);
});

test.each([
  ["idle", "heeds", false],
  ["agent", "ignores", true],
])("timeouts.%s ends an agent that %s the cancel, and its work is checked", async (key, _verb, ignoresCancel) => {
  const box = withAcp({
    config: { verify: { judge: false }, timeouts: { [key]: "3s" } },
    script: { implement: [{ when: { nth: 1 }, hang: true, ignoresCancel }] },
  });
  await box.arc(0, "run", "--no-review");

  expect(box.events("call_finished").map(({ ended }) => ended)).toEqual([key === "idle" ? key : "timeout", "exited"]);
  expect([noted(box, "cancelled").length, noted(box, "asked")[0].answer]).toEqual([1, "cancelled"]);
  expect(box.events("session_rotated")).toMatchObject([{ story_id: "S-2", reason: "lost" }]);
  expect([box.landed(), livingAgents(box)]).toEqual([["S-1", "S-2"], []]);
});

test("the time between two turns is no silence", async () => {
  const gates = { test: "test ! -e src/S-1.txt -o -e src/S-2.txt || sleep 4" };
  const box = withAcp({ config: { gates, verify: { judge: false, cleanCheckout: false }, timeouts: { idle: "3s" } } });
  await box.arc(0, "run", "--no-review");
  expect([noted(box, "started").length, noted(box, "cancelled")]).toEqual([1, []]);
});

test("Ctrl-C cancels the turn, ends the agent and keeps the work", async () => {
  const box = withAcp({ ...ONE_CALL, script: { implement: [{ hang: true }] } });
  const run = box.start(["run"]);
  await until(() => noted(box, "waits").length);
  run.child.kill("SIGINT");

  expect((await run.done).code).toBe(130);
  expect([noted(box, "cancelled").length, livingAgents(box)]).toEqual([1, []]);
  expect(box.setAside()).toContain("src/S-1.txt");
});

test("an agent does not outlive a killed ARC, and the next run ends its daemon and goes on", async () => {
  const box = withAcp({ ...ONE_CALL, script: { implement: [{ when: { nth: 1 }, before: DAEMON, hang: true }] } });
  const run = box.start(["run"]);
  await until(() => noted(box, "waits").length);
  run.child.kill("SIGKILL");
  await until(() => livingAgents(box).length === 0);

  await box.arc(0, "run", "--no-review");
  expect([box.landed(), isAlive(Number(box.read("../daemon.pid")))]).toEqual([["S-1"], false]);
});

test("an agent that dies between turns is started anew, at no attempt", async () => {
  const gates = { test: "test ! -e ~/agent.pid || { kill -9 $(cat ~/agent.pid); rm ~/agent.pid; }" };
  const box = withAcp({
    config: { gates, verify: { judge: false } },
    script: { implement: [{ when: { nth: 1 }, before: "echo $PPID > ~/agent.pid" }] },
  });
  await box.arc(0, "run", "--no-review");

  expect(box.events("session_rotated")).toMatchObject([{ story_id: "S-2", reason: "lost" }]);
  expect([box.calls().length, box.events("attempt_failed")]).toEqual([2, []]);
});

test("git refuses the agent's push", async () => {
  const before = "git push https://127.0.0.1:9/shop.git HEAD 2> ~/push.txt || true";
  const box = withAcp({ ...ONE_CALL, script: { implement: [{ before }] } });
  await box.arc(0, "run", "--no-review");
  expect(box.read("../push.txt")).toContain("arc-forbids-push");
});
