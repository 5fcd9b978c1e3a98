import fs from "node:fs";
import { orUndefined } from "../text/errors.ts";
import { LineSplitter } from "../text/lines.ts";
import { type JournalEvent, toEvent } from "./events.ts";

const CHUNK_BYTES = 64 * 1024;

/** Visits each JSON line of a journal in bounded memory. Torn lines are skipped, and a missing file has none. */
export function readJournalLines(file: string, visit: (value: unknown) => void, onTorn?: () => void): void {
  if (!fs.existsSync(file)) return;
  const lines = new LineSplitter((line) => {
    const value = parseLine(line);
    if (value !== undefined) visit(value);
    else if (line.trim() !== "") onTorn?.();
  });
  const descriptor = fs.openSync(file, "r");
  try {
    for (let chunk = readChunk(descriptor); chunk.length > 0; chunk = readChunk(descriptor)) lines.push(chunk);
    lines.end();
  } finally {
    fs.closeSync(descriptor);
  }
}

/** Visits the events that this version knows. */
export function readJournal(file: string, visit: (event: JournalEvent) => void): void {
  readJournalLines(file, (value) => {
    const event = toEvent(value);
    if (event) visit(event);
  });
}

/** The event that one line holds, if this version knows it. */
export function eventOfLine(line: string): JournalEvent | undefined {
  return toEvent(parseLine(line));
}

function readChunk(descriptor: number): Buffer {
  const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
  return chunk.subarray(0, fs.readSync(descriptor, chunk));
}

function parseLine(line: string): unknown {
  return orUndefined(() => JSON.parse(line.replace(/^\uFEFF/, "")));
}
