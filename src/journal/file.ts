import fs from "node:fs";
import path from "node:path";
import { hasOtherClaims, livingClaims } from "../git/lock.ts";
import { checkoutOf, type Repository } from "../git/repository.ts";
import { lockForAnInstant } from "../os/brief-lock.ts";
import { readBytes } from "../os/files.ts";
import { PATHS } from "../os/layout.ts";
import { orUndefined } from "../text/errors.ts";
import type { Listener } from "./bus.ts";
import type { JournalEvent } from "./events.ts";

const LONGEST_TORN_LINE = 4 * 1024 * 1024;

/** The journal to read: the user's, or its spare when an agent or a `git clean` has removed or shortened it. */
export function journalPath(repository: Repository): string {
  const { file, spare } = locate(repository);
  return isCutShort(file, spare) || !fs.existsSync(file) ? spare : file;
}

/** Appends events to the journal, and to a spare under the git folder from which a damaged journal is put back. */
export class JournalFile implements Listener {
  readonly #repository: Repository;
  readonly #file: string;
  readonly #spare: string;
  #stamp = "";

  /** After a kill, the spare is the one to believe, since the agent may have touched the other, unless it has lost its end. */
  constructor(repository: Repository, killed?: { journalBytes?: number }) {
    this.#repository = repository;
    ({ file: this.#file, spare: this.#spare } = locate(repository));
    using _lock = this.#lock();
    // Another feature's run keeps the spare whole, while its agent may be at the other.
    const spareIsWhole =
      (killed || livingClaims(repository).length > 0) && sizeOf(this.#spare) >= (killed?.journalBytes || 1);
    const believeSpare = spareIsWhole || isCutShort(this.#file, this.#spare);
    if (!believeSpare) copy(this.#file, this.#spare);
    dropTornLine(this.#spare);
  }

  onEvent(event: JournalEvent): void {
    const line = `${JSON.stringify(event)}\n`;
    using _lock = this.#lock();
    const intact = stampOf(this.#file) === this.#stamp;
    fs.appendFileSync(this.#spare, line);
    if (intact) fs.appendFileSync(this.#file, line);
    else copy(this.#spare, this.#file);
    this.#stamp = stampOf(this.#file);
  }

  /** The runs of several features share the journal. Each has claimed its feature long before it writes here. */
  #lock(): Disposable | undefined {
    return hasOtherClaims(this.#repository) ? lockForAnInstant(`${this.#spare}.lock`) : undefined;
  }
}

export function spareBytes(repository: Repository): number {
  return sizeOf(locate(repository).spare);
}

function sizeOf(file: string): number {
  return fs.statSync(file, { throwIfNoEntry: false })?.size ?? 0;
}

/** Whether a file is missing, or is only the start of the other. */
function isCutShort(file: string, other: string): boolean {
  if (sizeOf(file) >= sizeOf(other)) return false;
  const start = readBytes(file) ?? Buffer.alloc(0);
  return fs.readFileSync(other).subarray(0, start.length).equals(start);
}

function locate(repository: Repository): { file: string; spare: string } {
  const { root, stateDir } = checkoutOf(repository);
  return { file: path.join(root, PATHS.journal), spare: path.join(stateDir, "progress.jsonl") };
}

function stampOf(file: string): string {
  const stats = fs.statSync(file, { throwIfNoEntry: false });
  return `${stats?.ino} ${stats?.size} ${stats?.mtimeMs}`;
}

function copy(from: string, to: string): void {
  fs.mkdirSync(path.dirname(to), { recursive: true });
  if (!fs.existsSync(from)) return;
  fs.copyFileSync(from, `${to}.arc-tmp`);
  fs.renameSync(`${to}.arc-tmp`, to);
}

function dropTornLine(file: string): void {
  const descriptor = fs.openSync(file, "a+");
  try {
    const { size } = fs.fstatSync(descriptor);
    const end = Buffer.alloc(Math.min(size, LONGEST_TORN_LINE));
    fs.readSync(descriptor, end, 0, end.length, size - end.length);
    const last = end.subarray(end.lastIndexOf("\n") + 1);
    if (last.length === 0) return;
    if (orUndefined(() => JSON.parse(last.toString())) !== undefined) fs.appendFileSync(descriptor, "\n");
    else fs.truncateSync(file, size - last.length);
  } finally {
    fs.closeSync(descriptor);
  }
}
