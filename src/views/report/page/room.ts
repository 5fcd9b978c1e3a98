import type { Change, Code } from "../code/code.ts";
import type { FileDiff } from "../code/diffs.ts";
import { bytesOf, bytesOfText, type Line, linesWithin } from "../code/lines.ts";
import { fairShare, sum } from "../code/share.ts";
import type { Report } from "../report.ts";

/** How much of each kind of content the page shows. */
export interface Room {
  /** In characters. */
  longestText: number;
  longestOutput: number;
  /** Of a story's tests for one criterion, of its flags, and of its refused attempts. */
  mostItems: number;
  /** What is shown of each file's diff. */
  lines: Map<FileDiff, Line[]>;
}

const DIFF_BYTES = 1_000_000;
const DIFF_BYTES_A_CHANGE = 250_000;
const OUTPUT_BYTES = 200_000;
const LONGEST_OUTPUT = 8000;
const LONGEST_TEXT = 4000;
const MOST_ITEMS = 25;
// A diff that is cut shorter than this tells nothing.
const FEWEST_LINES = 5;

/** Shares the room out, so that a huge file cannot crowd out its story's others, nor a huge story the other stories. `scale` is at most 1. */
export function shareRoom({ timeline }: Report, code: Code, scale: number): Room {
  const changes = [...[...code.changes.values()].flat(), ...code.others];
  const wantsOf = ({ files }: Change): number[] => files.map(({ lines }) => bytesOf(lines));
  const wants = changes.map((change) => Math.min(DIFF_BYTES_A_CHANGE, sum(wantsOf(change))));
  const forChange = Math.min(DIFF_BYTES_A_CHANGE, fairShare(wants, DIFF_BYTES * scale));
  const lines = changes.flatMap((change) => {
    const forFile = fairShare(wantsOf(change), forChange);
    return change.files.map((file): [FileDiff, Line[]] => {
      const shown = linesWithin(file.lines, forFile);
      return [file, shown.length >= Math.min(FEWEST_LINES, file.lines.length) ? shown : []];
    });
  });
  const outputs = [...timeline.refusals.values()].flat().map(({ detail = "" }) => bytesOfText(detail));
  return {
    longestText: Math.max(200, Math.floor(LONGEST_TEXT * scale)),
    longestOutput: Math.min(LONGEST_OUTPUT, fairShare(outputs, Math.floor(OUTPUT_BYTES * scale))),
    mostItems: Math.max(3, Math.floor(MOST_ITEMS * scale)),
    lines: new Map(lines),
  };
}
