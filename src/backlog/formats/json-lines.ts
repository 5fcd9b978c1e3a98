import { type Data, type Source, textOf } from "../../parse/source.ts";
import { findJson, readJson } from "../json/read.ts";
import { checkStoryCount } from "../reading.ts";

/** One JSON value a line, as Beads and `jq -c` write. */
export function readJsonLines(source: Source): Data {
  const whole = findJson(source.text);
  const lines: Data[] = [];
  for (const { 0: line, index } of textOf(source.text, whole).matchAll(/\S[^\r\n]*/g)) {
    if (/^(\/\/|#|\/\*.*\*\/\s*$)/.test(line)) continue;
    lines.push(readJson(source, { offset: whole.offset + index, length: line.trimEnd().replace(/,$/, "").length }));
    checkStoryCount(source, lines.length);
  }
  return {
    value: lines.map(({ value }) => value),
    notices: lines.flatMap(({ notices }) => notices),
    spanOf: ([index, ...path], part) => lines[Number(index)]?.spanOf(path, part) ?? whole,
  };
}
