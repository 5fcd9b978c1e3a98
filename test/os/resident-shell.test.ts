import fc from "fast-check";
import { expect, test } from "vitest";
import { ResidentShells } from "../../src/os/resident-shell.ts";

const shells = new ResidentShells({ PATH: process.env.PATH });
const syntax = fc.constantFrom(
  "'",
  '"',
  "\\",
  "\\n",
  "\\c",
  "\\0",
  "%s",
  "$(exit 3)",
  "`x`",
  ")",
  "\n",
  " ",
  "#",
  "~",
  "*",
  "é😀",
  "0",
  "a",
);
const text = fc.array(syntax).map((parts) => parts.join(""));

test("any argument and any input reach the program as they are", async () => {
  const property = fc.asyncProperty(text, fc.array(text), async (argument, entries) => {
    const input = entries.join("\0");
    const { stdout } = await shells.run(["sh", "-c", 'printf "%s|" "$1"; cat', "sh", argument], input);
    expect(stdout).toBe(`${argument}|${input}`);
  });
  await fc.assert(property, { seed: 5, numRuns: 150 });
});

test("commands that run at once keep their own output, errors and exit codes", async () => {
  const results = await Promise.all(
    [1, 2, 3].map((code) => shells.run(["sh", "-c", `seq ${code}00000; echo no ${code} >&2; exit ${code}`])),
  );
  expect(results.map(({ exitCode, stderr, stdout }) => [exitCode, stderr.trim(), stdout.split("\n").length])).toEqual([
    [1, "no 1", 100_001],
    [2, "no 2", 200_001],
    [3, "no 3", 300_001],
  ]);
});

test("a shell that is ended fails its command, and the next gets a new one", async () => {
  const own = new ResidentShells({ PATH: process.env.PATH });
  // It leads the process group of what it starts.
  await expect(own.run(["sh", "-c", "kill -9 0"])).rejects.toThrow("was ended");
  expect((await own.run(["echo", "again"])).stdout).toBe("again\n");
});
