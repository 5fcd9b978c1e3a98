import { describe, expect, test } from "vitest";
import { ANSWER, readFixture, readings, releases, restore, storedFiles } from "./releases.ts";

describe.each(releases())("a feature that %s left half done", (release) => {
  test("reads as it did then", async () => {
    const shop = restore(release);
    expect(await readings(shop)).toMatchObject(JSON.parse(readFixture(release, "readings.json")));

    const page = (await shop.arc(0, "report", "-o", "-")).stdout;
    for (const text of ["Build KILLED", "Reworded by hand", "Round up or down?", "auth/held-work.txt", "exited with 1"])
      expect(page).toContain(text);

    for (const id of ["PASSED", "FAILED", "ASKED", "HELD", "SKIPPED", "KILLED"]) {
      const { stdout, stderr } = await shop.arc(0, "logs", id);
      expect([stdout, stderr]).toEqual([expect.stringContaining(`All about ${id}`), ""]);
      if (id === "FAILED") expect(stdout).toContain("src/failed-work.txt:1:BUG in the failed work");
    }
  });

  test("is finished, and none of its work is lost", async () => {
    const shop = restore(release);
    const refs = () => shop.git("for-each-ref", "refs/arc", "refs/heads/main").split("\n");
    const before = { refs: refs(), tip: shop.git("rev-parse", "HEAD"), journal: shop.read(".arc/progress.jsonl") };

    await shop.arc(0, "answer", "ASKED", ANSWER);
    await shop.arc(0, "approve", "HELD");
    await shop.arc(0, "resume");

    expect(shop.landed()).toEqual(["PASSED", "HELD", "FAILED", "BLOCKED", "ASKED", "KILLED"]);
    expect([(await shop.states()).SKIPPED, shop.git("status", "--porcelain")]).toEqual(["skipped", ""]);
    const prompts = Object.fromEntries(shop.calls().map(({ story, prompt }) => [story, prompt]));
    expect(Object.keys(prompts)).toEqual(["FAILED", "BLOCKED", "ASKED", "KILLED"]);
    expect(prompts.ASKED).toContain(ANSWER);

    expect(shop.git("show", "HEAD:src/asked-work.txt")).toBe("begun before the question");
    expect(shop.git("show", "HEAD:auth/held-work.txt")).toBe("held for approval");
    const killed = shop.events("work_set_aside").find(({ why }) => why === "killed");
    expect(killed.story_id).toBe("KILLED");
    expect(prompts.KILLED).toContain(killed.ref);
    for (const file of ["src/killed-work.txt", "src/start.txt"])
      expect(`${shop.git("show", `${killed.ref}:${file}`)}\n`).toBe(storedFiles(release)[file]);

    expect(refs()).toEqual(expect.arrayContaining(before.refs));
    expect(shop.git("merge-base", "HEAD", before.tip)).toBe(before.tip);
    expect(shop.read(".arc/progress.jsonl").slice(0, before.journal.length)).toBe(before.journal);
    expect((await shop.json("decisions")).decisions).toEqual(
      expect.arrayContaining([
        expect.objectContaining({ story: "PASSED", rationale: "Reworded by hand" }),
        expect.objectContaining({ story: "HELD", decision: "Chose for HELD" }),
      ]),
    );
  });

  test("gives back the work of a failed story, to be mended by hand", async () => {
    const shop = restore(release);
    await shop.arc(0, "restore", "FAILED");
    expect(shop.read("src/failed-work.txt")).toBe("BUG in the failed work\n");
    shop.write("src/failed-work.txt", "mended\n");
    await shop.arc(0, "accept", "FAILED");
    expect(shop.landed()).toEqual(["PASSED", "FAILED"]);
  });
});
