import fs from "node:fs";
import { expect, test } from "vitest";
import { InProcess } from "../support/in-process.ts";
import { Sandbox, stories, story } from "../support/sandbox.ts";

const once = { attempts: 1 };

async function afterAFailure() {
  const shop = new InProcess({
    config: once,
    stories: [story("A"), story("B", { dependsOn: ["A"] }), story("C")],
    script: { implement: [{ when: { story: "A" }, write: { "src/x.txt": "BUG\n" } }] },
  });
  await shop.run(1);
  return shop;
}

test("status says why a story failed, and offers the ways on", async () => {
  const { stdout } = await (await afterAFailure()).arc(0, "status");
  expect(stdout).toMatch(/A failed: The gate test .* exited with 1.*arc run.*arc restore A.*arc accept A.*arc skip A/s);
  expect(stdout).toMatch(/B +blocked +Build B +\(behind A\)/);
});

test("restored work is accepted once mended, and a refusal leaves the files and the index as they were", async () => {
  const shop = await afterAFailure();
  await shop.arc(0, "restore", "A");
  shop.git("add", "src/A.txt");
  const before = shop.git("status", "--porcelain");
  expect((await shop.arc(1, "accept", "A")).stderr).toContain("src/x.txt:1:BUG");
  expect([shop.git("status", "--porcelain"), shop.read("src/x.txt")]).toEqual([before, "BUG\n"]);
  shop.write("src/x.txt", "mended\n");
  await shop.arc(0, "accept", "A");
  expect([shop.landed(), shop.git("status", "--porcelain"), shop.calls().length]).toEqual([["C", "A"], "", 2]);
});

test("work that the user has committed is checked as a whole, and their commit stays", async () => {
  const shop = new Sandbox({ stories: stories(1) });
  shop.git("switch", "--create", "mine");
  shop.write("src/S-1.txt", "S-1\n");
  shop.write("gate.sh", "true\n");
  shop.commit("My own work");
  expect((await shop.arc(1, "accept", "S-1")).stderr).toContain("gate.sh");
  shop.git("restore", "--source=main", "gate.sh");
  await shop.arc(0, "accept", "S-1");
  expect(shop.git("log", "--format=%s")).toContain("My own work");
  expect([shop.landed(), shop.calls()]).toEqual([["S-1"], []]);
  expect(shop.calls("judge")[0].prompt).toContain("+S-1");
});

test("a skipped story and its dependents are left out, until the skip is undone", async () => {
  const shop = await afterAFailure();
  await shop.arc(0, "skip", "A");
  expect((await shop.run(0)).summary).toContain("Skipped: A; left out with that: B");
  expect(shop.calls("review")[0].prompt).toContain("do not report them as missing: A, B");
  await shop.arc(0, "skip", "--undo", "A");
  shop.script({});
  await shop.run(0);
  expect(shop.landed()).toEqual(["C", "A", "B"]);
});

test("a question parks its story with its work, and the answer resumes it and enters the log", async () => {
  const question = { text: "Round up or down?", options: ["up", "down"], recommendation: "down" };
  const shop = new Sandbox({
    config: once,
    script: {
      implement: [{ when: { nth: 1 }, write: { "src/begun.txt": "begun\n" }, reply: { status: "blocked", question } }],
    },
  });
  expect((await shop.arc(3, "run")).stdout).toMatch(
    /S-1 asks: Round up or down\?\n +- up\n +- down\n +It recommends: down/,
  );
  await shop.arc(3, "run");
  await shop.arc(2, "answer", "S-2", "Nobody asked");
  await shop.arc(0, "answer", "S-1", "Down,", "always");
  await shop.arc(0, "run");
  expect(shop.calls().map(({ story: id }) => id)).toEqual(["S-1", "S-2", "S-1"]);
  for (const role of ["implement", "judge"]) expect(shop.calls(role).at(-1).prompt).toContain("Down, always");
  expect(shop.git("show", "HEAD:src/begun.txt")).toBe("begun");
  expect((await shop.json("decisions")).decisions.filter(({ story: id }) => id === "S-1")).toMatchObject([
    { decision: expect.stringMatching(/Down, always.*Chose for S-1/s) },
  ]);
});

test("paths.never fails an attempt, also for a file that is moved out", async () => {
  const shop = new InProcess({
    config: { ...once, paths: { never: ["vendor"] } },
    files: { "vendor/lib.txt": "lib\n" },
    stories: stories(1),
    script: { implement: [{ after: "mv vendor/lib.txt src/" }] },
  });
  expect((await shop.run(1)).summary).toContain("vendor/lib.txt, which paths.never forbids");
  await shop.arc(2, "approve", "S-1");
});

test("work held by paths.askFirst is checked again on the new tip when it is approved", async () => {
  const shop = new InProcess({
    config: { paths: { askFirst: ["auth/**"] } },
    files: { "gate.sh": "test ! -f auth/login.txt || test ! -f src/S-2.txt\n" },
    script: { implement: [{ when: { story: "S-1" }, write: { "auth/login.txt": "x\n" } }] },
  });
  await shop.run(3);
  await shop.arc(1, "approve", "S-1");
  expect([await shop.states(), shop.git("status", "--porcelain")]).toEqual([{ "S-1": "failed", "S-2": "passed" }, ""]);
});

test("an answer to held work sends it back to the agent", async () => {
  const implement = [{ when: { nth: 1 }, write: { "auth/login.txt": "x\n" } }, { write: { "auth/login.txt": null } }];
  const shop = new InProcess({
    config: { paths: { askFirst: ["auth/**"] } },
    stories: stories(1),
    script: { implement },
  });
  await shop.run(3);
  await shop.arc(0, "answer", "S-1", "Leave the login alone");
  await shop.run(0);
  expect([shop.landed(), shop.has("auth/login.txt")]).toEqual([["S-1"], false]);
});

test.each(["SIGINT", "SIGKILL"] as const)(
  "an approval that %s cuts short can be given again, at no cost",
  async (signal) => {
    const gate = "if rm ../slow; then touch ../checking; sleep 60; fi";
    const shop = new InProcess({
      stories: stories(1),
      config: { paths: { askFirst: ["src/**"] }, gates: { test: gate } },
    });
    await shop.run(3);
    shop.write("../slow", "");
    // With the stored pass, no gate would run to be cut short.
    fs.rmSync(shop.path(".git/arc/passes"), { recursive: true });
    const approval = shop.start(["approve", "S-1"]);
    await shop.waitFor("../checking");
    approval.child.kill(signal);
    await approval.done;
    await shop.arc(0, "approve", "S-1");
    expect([shop.landed(), shop.calls().length, shop.calls("judge").length]).toEqual([["S-1"], 1, 1]);
  },
);

test("held work that conflicts with the branch goes on waiting, and can be sent back", async () => {
  const shop = new InProcess({ stories: stories(1), config: { paths: { askFirst: ["src/**"] } } });
  await shop.run(3);
  shop.write("src/S-1.txt", "mine\n");
  shop.commit("Mine");
  expect((await shop.arc(1, "approve", "S-1")).stderr).toContain("arc answer S-1");
  expect([await shop.states(), shop.git("status", "--porcelain")]).toEqual([{ "S-1": "waiting" }, ""]);
  await shop.arc(0, "answer", "S-1", "Resolve the conflicts");
  await shop.run(3);
  expect(shop.calls()[1].prompt).toContain("conflict markers");
});
