import { describe, expect, test } from "vitest";
import { importFile } from "../support.ts";

describe("a limit", () => {
  const many = (line: string) => `${line}\n`.repeat(20_001);
  const laughs = Array.from({ length: 12 }, (_, n) => `a${n + 1}: &a${n + 1} [${Array(9).fill(`*a${n}`)}]`).join("\n");

  test.each([
    ["size", "t.json", Buffer.alloc(50 * 2 ** 20 + 1)],
    ["nesting", "t.json", "[".repeat(100_000)],
    ["nesting", "t.jsonl", `{}\n${'{"a":'.repeat(101)}`],
    ["nesting", "t.yaml", "[".repeat(100_000)],
    ["nesting", "t.yaml", `${"- ".repeat(100_000)}a`],
    ["nesting", "t.md", `${"- ".repeat(100_000)}[ ] a`],
    ["aliases", "t.yaml", `a0: &a0 lol\n${laughs}`],
    ["aliases", "t.yaml", "tasks: &self [*self]"],
    ["stories", "t.json", `[${many('"a",')}]`],
    ["stories", "t.jsonl", many("{}")],
    ["stories", "t.csv", `Title\n${many("a")}`],
    ["stories", "t.md", many("- [ ] a")],
  ])("on %s holds for %s", async (_limit, name, content) => {
    await expect(importFile(name, content)).rejects.toThrow(/limit/);
  });

  test("of 100 levels allows 100 levels", async () => {
    const text = `[{"title": "a", "x": ${"[".repeat(98)}${"]".repeat(98)}}]`;
    for (const name of ["t.json", "t.yaml"]) expect((await importFile(name, text)).stories).toHaveLength(1);
  });
});
