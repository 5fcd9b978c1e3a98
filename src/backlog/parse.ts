import type { DecodedText } from "../parse/decode.ts";
import type { Source } from "../parse/source.ts";
import { readAes, storyRecordsOf } from "./aes.ts";
import { createDocument } from "./document.ts";
import { findGraphFaults } from "./faults.ts";
import { type JsonData, readJson } from "./json/read.ts";
import type { BacklogDocument } from "./model.ts";
import { backlogOf, openSource, refusal, warningsOf } from "./reading.ts";

/**
 * Reads an AES. A fault of its syntax, its ids or its graph is an ArcError that points at the spot.
 * The `warnings` of an import replace its own, since they point into the file that the user wrote.
 */
export function parseBacklog(bytes: Buffer, displayPath: string, warnings?: readonly string[]): BacklogDocument {
  const { source, decoded } = openSource(bytes, displayPath);
  return toDocument(source, decoded, readJson(source), warnings);
}

export function toDocument(
  source: Source,
  decoded: DecodedText,
  data: JsonData,
  warnings?: readonly string[],
): BacklogDocument {
  const reading = readAes(source, data);
  const [fault, ...others] = findGraphFaults(reading.entries, reading.listPath);
  if (fault) {
    const more = others.length > 0 ? ` There is more to mend: \`arc lint\` lists all ${others.length + 1} faults.` : "";
    throw refusal(reading, { ...fault, remedy: fault.remedy + more });
  }
  const { path } = source;
  const records = storyRecordsOf(data)?.records ?? [];
  return createDocument({
    backlog: backlogOf(reading),
    warnings: warnings ?? warningsOf(reading),
    file: decoded,
    storySpans: records.flatMap((record) => data.outerSpans.get(record) ?? []),
    reparse: (edited) => parseBacklog(edited, path),
  });
}
