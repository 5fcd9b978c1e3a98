import fs from "node:fs";
import path from "node:path";
import * as z from "zod";
import { checkoutHolder, featureHolder } from "../git/lock.ts";
import { besideCheckout, type Repository } from "../git/repository.ts";
import { spareBytes } from "../journal/file.ts";
import { readJournalLines } from "../journal/read.ts";
import { agentSummarySchema, verificationSchema } from "../journal/records.ts";
import { writeAtomically } from "../os/files.ts";
import { featureOfPath } from "../os/layout.ts";

const workSchema = z.object({
  storyId: z.string(),
  base: z.string(),
  /** The agent's work as last captured. The files may differ, as they do during a red proof. */
  tree: z.string().optional(),
  /** Present once the work has been handed in. */
  account: agentSummarySchema.optional(),
  /** The merge queue has put the work on another commit, so the files hold nothing more to keep. */
  isOnTrial: z.boolean().optional(),
  /** Present once the work has passed. */
  landing: z.object({ account: agentSummarySchema, verification: verificationSchema }).optional(),
});

const syncSchema = z.object({
  /** The commit that is being merged. */
  commit: z.string(),
  /** A merge that git has in progress is ARC's. */
  holdsMergeHead: z.boolean().optional(),
  /** The files that have passed, and are being committed. */
  checkedTree: z.string().optional(),
});

/** What the files in the checkout are: a story's, the user's work that is being accepted, or the user's alone, beside slots. */
const checkoutUseSchema = z.enum(["story", "accepted", "shared"]);

const recordSchema = z.object({
  feature: z.string(),
  branch: z.string(),
  /** The last commit that is known to be checked. */
  tip: z.string(),
  backlogPath: z.string(),
  defaultRef: z.string().optional(),
  checkout: checkoutUseSchema.optional(),
  /** How long the spare journal was, which shows when a power cut has shortened it. */
  journalBytes: z.number().optional(),
  /** The commit that the user's files are being brought to, before the branch follows. */
  movingTo: z.string().optional(),
  /** The last undoing of a story that passed the gates. A commit of it counts only with this tree. */
  revert: z.object({ storyId: z.string(), tree: z.string() }).optional(),
  /** Present while the files hold a merge of the base. */
  sync: syncSchema.optional(),
  /** By working tree. */
  work: z.record(z.string(), workSchema),
});

export const KILLED =
  "The last run was killed, or had to leave its work as it was. `arc run` repairs that and goes on. If stories were built in this checkout, it sets every uncommitted change aside.";

const LONGEST_FILE = 1_000_000;

export type WorkInFlight = z.infer<typeof workSchema>;
export type CheckoutUse = z.infer<typeof checkoutUseSchema>;
export type FlightRecord = z.infer<typeof recordSchema>;

/** What a run is in the middle of. It is on disk only while the run may have left things undone, so that the next can repair them. */
export class InFlight {
  readonly #repository: Repository;
  readonly #file: string;
  readonly #record: FlightRecord;
  #length = 0;

  constructor(repository: Repository, record: Omit<FlightRecord, "work">) {
    this.#repository = repository;
    this.#file = recordFile(repository);
    this.#record = { ...record, work: {} };
    this.#save();
  }

  /** No story's work and no merge is unaccounted for. */
  get isIdle(): boolean {
    return Object.keys(this.#record.work).length === 0 && !this.#record.sync;
  }

  /** Undefined means that the working tree holds no story's work. */
  note(root: string, work: WorkInFlight | undefined, tip: string = this.#record.tip): void {
    if (work) this.#record.work[root] = work;
    else delete this.#record.work[root];
    this.#record.tip = tip;
    this.#save();
  }

  noteSync(sync: FlightRecord["sync"], tip: string = this.#record.tip): void {
    Object.assign(this.#record, { sync, tip });
    this.#save();
  }

  noteMove(commit: string | undefined): void {
    this.#record.movingTo = commit;
    this.#save();
  }

  noteRevert(revert: FlightRecord["revert"]): void {
    this.#record.revert = revert;
    this.#save();
  }

  // The last whole line counts. Appending is as safe against a kill as replacing the file, and far cheaper.
  #save(): void {
    const line = `${JSON.stringify({ ...this.#record, journalBytes: spareBytes(this.#repository) })}\n`;
    const startsAnew = this.#length === 0 || this.#length > LONGEST_FILE;
    if (startsAnew) writeAtomically(this.#file, line);
    else fs.appendFileSync(this.#file, `\n${line}`);
    this.#length = (startsAnew ? 0 : this.#length) + line.length;
  }
}

export function readFlightRecord(repository: Repository): FlightRecord | undefined {
  let last: unknown;
  readJournalLines(recordFile(repository), (line) => {
    last = line;
  });
  return recordSchema.safeParse(last).data;
}

export function amendFlightRecord(repository: Repository, record: FlightRecord): void {
  writeAtomically(recordFile(repository), `${JSON.stringify(record)}\n`);
}

/** The checkout's record, if it is of the selected feature. */
export function ownFlightRecord(repository: Repository): FlightRecord | undefined {
  const record = readFlightRecord(repository);
  return record && featureOfPath(record.backlogPath) === repository.feature ? record : undefined;
}

/** Where a run ended without putting things in order, if one did: any feature's in the checkout, or this one's in its worktree. */
export function killedIn(repository: Repository): "checkout" | "worktree" | undefined {
  if (fs.existsSync(recordFile(besideCheckout(repository))) && !featureHolder(repository)) return "worktree";
  return fs.existsSync(recordFile(repository)) && !checkoutHolder(repository) ? "checkout" : undefined;
}

export function clearFlightRecord(repository: Repository): void {
  fs.rmSync(recordFile(repository), { force: true });
}

function recordFile({ stateDir }: Repository): string {
  return path.join(stateDir, "in-flight.jsonl");
}
