import { expect, test } from "vitest";
import { formatCost, formatDuration, formatTokens } from "../../src/text/figures.ts";
import { renderTable } from "../../src/views/table.ts";

test("tokens keep three digits, and round up into the next unit", () => {
  expect([0, 999, 1000, 12_345, 999_900, 1_254_000].map(formatTokens)).toEqual([
    "0",
    "999",
    "1k",
    "12.3k",
    "1M",
    "1.25M",
  ]);
});

test("only a cost of zero is shown as zero", () => {
  expect([null, 0, 0.001, 1234.5].map(formatCost)).toEqual(["unknown", "$0.00", "<$0.01", "$1,234.50"]);
});

test("a duration has at most two units", () => {
  expect([0, 250, 4200, 200_400, 3_909_000].map(formatDuration)).toEqual(["0ms", "250ms", "4.2s", "3m 20s", "1h 5m"]);
});

test("a table aligns by width on screen, puts figures to the right, and keeps a cell on one harmless line", () => {
  const rows = [
    ["日本語", "~12k"],
    ["a\n\u001b[2Jb", "unknown"],
  ];
  expect(renderTable(["Name", "N"], rows).split("\n")).toEqual([
    "Name          N",
    "日本語     ~12k",
    "a b     unknown",
  ]);
});
