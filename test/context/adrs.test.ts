import fs from "node:fs";
import { expect, test } from "vitest";
import { parseBacklog } from "../../src/backlog/parse.ts";
import { writeAdrs } from "../../src/context/adr-writer.ts";
import { existingAdrTitles } from "../../src/context/adrs.ts";
import { Sandbox } from "../support/sandbox.ts";

const rows = [
  { story: "S-1", decision: "(1) Keep prices in cents\n(2) # Round ../once", rationale: "(2) Sums <b>must</b> agree" },
  { story: "S-2", decision: "None recorded", rationale: "" },
];

function write(box: Sandbox, from = rows) {
  writeAdrs(box.path("adr"), parseBacklog(Buffer.from(box.read(".arc/aes.json")), "aes.json").backlog, from);
  return fs.readdirSync(box.path("adr"));
}

test("the titles of existing records are found in the usual folders and in adr-tools' own", () => {
  const files = {
    "docs/adr/0010-queue.md": "---\n# a comment\nstatus: accepted\n---\n# Use a queue\n",
    "docs/adr/0002-sql.md": "# 2. Use SQL\r\n",
    "docs/adr/0000-template.md": "# Title\n",
    "docs/adr/README.md": "# Index\n",
    ".adr-dir": "notes/why/\n",
    "notes/why/ADR-1.md": "no heading",
  };
  expect(existingAdrTitles(new Sandbox({ files }).root)).toEqual([
    "ADR-1.md (notes/why/ADR-1.md)",
    "2. Use SQL (docs/adr/0002-sql.md)",
    "Use a queue (docs/adr/0010-queue.md)",
  ]);
});

test("each decision becomes a record with its own rationale, numbered as the folder is", () => {
  const box = new Sandbox({ files: { "adr/ADR-009-sql.md": "# Use SQL\n" } });
  expect(write(box)).toEqual(["ADR-009-sql.md", "ADR-010-s-1-keep-prices-in-cents.md", "ADR-011-s-1-round-once.md"]);
  expect(box.read("adr/ADR-010-s-1-keep-prices-in-cents.md")).toContain("## Rationale\n\nNone recorded.");
  expect(box.read("adr/ADR-011-s-1-round-once.md")).toContain(
    "## Decision\n\n\\# Round ../once\n\n## Rationale\n\nSums \\<b>must\\</b> agree",
  );
});

test("a record that was renamed or rewritten is neither written again nor overwritten", () => {
  const box = new Sandbox();
  const [first, second] = write(box);
  fs.renameSync(box.path(`adr/${first}`), box.path("adr/0001-cents.md"));
  box.write(`adr/${second}`, "mine");
  expect(write(box)).toEqual(["0001-cents.md", "0002-s-1-round-once.md"]);
  expect(box.read(`adr/${second}`)).toBe("mine");
});

test("a long decision in any script gets a file name that fits", () => {
  const [name] = write(new Sandbox(), [{ story: "S-1", decision: "𠮷".repeat(300), rationale: "" }]);
  expect(name).toMatch(/^0001-s-1-𠮷+\.md$/u);
});
