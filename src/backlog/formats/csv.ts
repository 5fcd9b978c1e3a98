import { CsvError, type Options, parse } from "csv-parse/sync";
import type { Notice, Source } from "../../parse/source.ts";
import { type Fields, fold, STORY_NAMES } from "../fields/names.ts";
import { checkStoryCount } from "../reading.ts";
import type { FormatData } from "./syntax.ts";

interface Row {
  cells: string[];
  line: number;
}

// Linear puts a quote before what a spreadsheet would take for a formula, such as a list's first dash.
const FORMULA_GUARD = /^'(?=[-+=@>])/;
const TOTAL = /^(grand )?totals?:?$/i;
const DELIMITERS = [",", ";", "\t", "|"];
const HEADER_SEARCH = { rows: 20, characters: 100_000 };
// Such as "Exported", and a date.
const WIDEST_TITLE_ROW = 2;
const KNOWN = new Set(Object.values(STORY_NAMES).flat().map(fold));
const TITLES = new Set([...STORY_NAMES.title, ...STORY_NAMES.description].map(fold));

/** A row a story, under the header row, whatever stands above that and whatever divides the cells. */
export function readCsv(source: Source): FormatData {
  // Spreadsheets end a row with CRLF and a line within a cell with LF.
  const text = source.text.replace(/\r\n?/g, "\n");
  const { delimiter, header } = findHeader(source, text);
  const names = header.cells.map(columnName);
  const isStory = ({ cells, line }: Row): boolean =>
    line > header.line && cells.some(Boolean) && cells.join() !== header.cells.join();
  const rows: Row[] = [];
  const unclosed = readRows(text, { delimiter }, (row) => {
    if (isStory(row)) checkStoryCount(source, rows.push(row));
  });
  if (unclosed !== undefined) {
    const remedy = 'Close it. A quote within a cell is written "".';
    throw source.error(source.spanOfLine(unclosed), "A quote that opens in this row is never closed.", remedy);
  }
  const total = rows.length > 1 && TOTAL.test(rows.at(-1)?.cells.find(Boolean) ?? "") ? rows.pop() : undefined;
  return {
    ...(total && { leftOut: [`the row of totals in line ${total.line}`] }),
    value: rows.map((row) => toRecord(source, names, row)),
    notices: titleNotices(source, header.line),
    spanOf: ([index]) => source.spanOfLine(rows[Number(index)]?.line ?? header.line),
  };
}

/** The row, and the delimiter, that give the most known column names. */
function findHeader(source: Source, text: string): { delimiter: string; header: Row } {
  const candidates = DELIMITERS.flatMap((delimiter) =>
    topRows(text, delimiter).map((header) => ({ delimiter, header, score: scoreAsHeader(header) })),
  );
  const [best] = candidates
    .filter(({ score }) => score > 0)
    .sort((a, b) => b.score - a.score || widthOf(b.header) - widthOf(a.header));
  if (best) return best;
  throw source.error(
    source.spanOfLine(1),
    "No stories were found: read as CSV, the file has no column for their titles.",
    "Start it with a header row that has a column Title, Summary or Name. JSON, YAML and Markdown checklists work too.",
  );
}

/** The rows down to the first one of the table's full width. Below it, "Task" and "Done" are values. */
function topRows(text: string, delimiter: string): Row[] {
  const rows: Row[] = [];
  readRows(text.slice(0, HEADER_SEARCH.characters), { delimiter, to: HEADER_SEARCH.rows }, (row) => rows.push(row));
  const widest = Math.max(WIDEST_TITLE_ROW + 1, ...rows.map(widthOf));
  const first = rows.findIndex((row) => widthOf(row) === widest);
  return first === -1 ? rows : rows.slice(0, first + 1);
}

function scoreAsHeader({ cells }: Row): number {
  const known = [...new Set(cells.map(columnName).map(fold))].filter((name) => KNOWN.has(name));
  return known.some((name) => TITLES.has(name)) ? known.length : 0;
}

function widthOf({ cells }: Row): number {
  return cells.filter(Boolean).length;
}

/** Gives the line of a row that it could not finish. */
function readRows(text: string, options: Options, onRow: (row: Row) => void): number | undefined {
  let line = 1;
  try {
    parse(text, {
      ...options,
      relax_column_count: true,
      relax_quotes: true,
      ltrim: true,
      on_record(cells: string[], { lines }) {
        onRow({ cells: cells.map((cell) => cell.trim().replace(FORMULA_GUARD, "")), line });
        line = lines + 1;
        return null;
      },
    });
    return undefined;
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    return line;
  }
}

function columnName(cell: string, index: number): string {
  return /^custom field \((.+)\)$/i.exec(cell.normalize("NFKC"))?.[1] ?? (cell || `column ${index + 1}`);
}

// Jira repeats a column for each value of a list.
function toRecord(source: Source, names: string[], { cells, line }: Row): Fields {
  if (cells.slice(names.length).some(Boolean)) {
    const problem = `This row has ${cells.length} cells, and the header has ${names.length}.`;
    throw source.error(source.spanOfLine(line), problem, "Put quotes around a cell that holds the delimiter.");
  }
  const columns = new Map<string, string[]>();
  for (const [index, name] of names.entries()) {
    const cell = cells[index];
    if (cell) columns.set(name, [...(columns.get(name) ?? []), cell]);
  }
  return Object.fromEntries([...columns].map(([name, values]) => [name, values.length === 1 ? values[0] : values]));
}

function titleNotices(source: Source, headerLine: number): Notice[] {
  const span = source.spanOfLine(headerLine);
  const above = source.text.slice(0, span.offset).replace(/^sep=.$/im, "");
  return /[\p{L}\p{N}]/u.test(above)
    ? [{ message: "This is the header row. What stands above it is left out.", span }]
    : [];
}
