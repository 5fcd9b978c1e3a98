import fs from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { codeOf, orUndefined } from "../text/errors.ts";
import { readText } from "./files.ts";
import { mayBeAlive } from "./process-table.ts";

const POLL_MS = 5;
/** An instant's lock that is this old has a holder that is gone, whoever has its id now. */
const INSTANT_MS = 5000;
const LONGEST_MS = 600_000;

/** Keeps other processes out for a few file operations. It blocks while it waits. */
export function lockForAnInstant(file: string): Disposable {
  while (!take(file, INSTANT_MS)) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, POLL_MS);
  return releaser(file);
}

/** Keeps other processes out for a few commands. */
export async function lockBriefly(file: string): Promise<Disposable> {
  while (!take(file, LONGEST_MS)) await sleep(POLL_MS);
  return releaser(file);
}

function take(file: string, longestMs: number): boolean {
  try {
    fs.writeFileSync(file, String(process.pid), { flag: "wx" });
    return true;
  } catch (error) {
    if (codeOf(error) === "ENOENT") fs.mkdirSync(path.dirname(file), { recursive: true });
    else if (codeOf(error) !== "EEXIST") throw error;
    else if (isAbandoned(file, longestMs)) fs.rmSync(file, { force: true });
    return false;
  }
}

function isAbandoned(file: string, longestMs: number): boolean {
  const since = orUndefined(() => fs.statSync(file).mtimeMs);
  const holder = readText(file);
  if (since === undefined || holder === undefined) return false;
  // An empty one is being written, unless its holder was killed in that instant.
  if (Math.abs(Date.now() - since) > (holder ? longestMs : INSTANT_MS)) return true;
  // Read again, since the holder may have let go and ended, and another taken it.
  return holder !== "" && !mayBeAlive(Number(holder), "") && readText(file) === holder;
}

function releaser(file: string): Disposable {
  return { [Symbol.dispose]: () => fs.rmSync(file, { force: true }) };
}
