import Table from "cli-table3";
import { oneLine } from "../text/format.ts";

const BORDERS = `top top-mid top-left top-right bottom bottom-mid bottom-left bottom-right
  left left-mid mid mid-mid right right-mid`.split(/\s+/);
const GAP = "  ";
const FIGURE = /^([~<≥+-]*\$?\d[\d.,]*(k|M|%|×| pt|ms|[smhd]( \d+[smh])?)?( \/ |$))+$/;
const NO_FIGURE = /^(|-|unknown)$/;

/** Aligned columns without borders, one line a row. A column of figures is aligned to the right. */
export function renderTable(head: string[], rows: string[][]): string {
  const cells = rows.map((row) => head.map((_, column) => oneLine(row[column] ?? "")));
  const table = new Table({
    chars: { ...Object.fromEntries(BORDERS.map((name) => [name, ""])), middle: GAP },
    style: { head: [], border: [], "padding-left": 0, "padding-right": 0 },
    colAligns: head.map((_, column) => (column > 0 && holdsFigures(cells, column) ? "right" : "left")),
  });
  for (const row of [head.map((title) => oneLine(title)), ...cells]) table.push(row);
  return table
    .toString()
    .split("\n")
    .map((line) => line.trimEnd())
    .join("\n");
}

function holdsFigures(rows: string[][], column: number): boolean {
  const cells = rows.map((row) => row[column] ?? "");
  return cells.every((cell) => FIGURE.test(cell) || NO_FIGURE.test(cell));
}
