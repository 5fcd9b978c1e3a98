import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import * as z from "zod";
import type { Config } from "../../config/schema.ts";
import { besideCheckout, checkoutOf, type Repository } from "../../git/repository.ts";
import { listFolder, readRecord } from "../../os/files.ts";
import { DEFAULT_FEATURE, featurePaths, PATHS } from "../../os/layout.ts";
import { orUndefined } from "../../text/errors.ts";
import { mask } from "../../text/secrets.ts";
import { testResultSchema } from "../results/test-result.ts";
import { type Check, type CheckResult, commandText, passes } from "./check.ts";
import type { Written } from "./checker.ts";

/** Where checks ran. Each place has ignored files of its own, so a pass in one proves nothing of another. */
export type Place = "checkout" | "slot" | "clean";

/** Checks that all passed on one tree. */
export interface Pass extends Written {
  results: readonly CheckResult[];
}

const passSchema = z.object({
  results: z.record(
    z.string(),
    z.object({
      isGreen: z.boolean(),
      ending: z.string(),
      log: z.string(),
      durationMs: z.number(),
      tests: z.array(testResultSchema).optional(),
    }),
  ),
  leftovers: z.array(z.string()),
  rewritten: z.array(z.string()),
});

// Enough for the tip and for the work that a stopped run left in its slots.
const MOST_KEPT = 24;
// Not all of `.arc/`, since users keep the scripts of their gates there too.
const NOT_CODE = Object.values({ ...PATHS, ...featurePaths(DEFAULT_FEATURE) }).filter((file) => file !== PATHS.folder);

/** For when a check has failed on code that may have passed before. The machine has then changed, and no pass says much. */
export function forgetPasses(repository: Repository): void {
  const checkout = checkoutOf(repository);
  for (const folder of [checkout, besideCheckout(checkout)].map(folderOf))
    orUndefined(() => fs.rmSync(folder, { recursive: true, force: true }));
}

/** The latest passes, on disk, so that a later run need not check the same code again. Losing one only costs time. */
export class PassStore {
  readonly #repository: Repository;
  readonly #folder: string;
  readonly #onlyCode: string[];
  readonly #preparation: unknown;
  /** Oldest first. */
  readonly #files: Set<string>;

  constructor(repository: Repository, backlogPath: string, { setup, copy }: Pick<Config, "setup" | "copy">) {
    this.#repository = repository;
    this.#folder = folderOf(repository);
    this.#onlyCode = [...NOT_CODE, backlogPath].map((file) => `:(top,exclude,literal)${file}`);
    this.#preparation = [setup, copy];
    const timeOf = (file: string): number => fs.statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0;
    this.#files = new Set(listFolder(this.#folder).sort((a, b) => timeOf(a) - timeOf(b)));
  }

  /** Unless every result is a pass, it forgets the earlier ones instead. */
  save(place: Place, tree: string, { results, leftovers, rewritten }: Pass): void {
    if (results.length === 0) return;
    if (results.some(({ passed }) => !passed)) {
      this.clear();
      return;
    }
    const entries = results.map(({ check, isGreen, ending, log, durationMs, tests }) => [
      keyOf(check),
      { isGreen, ending, log, durationMs, tests },
    ]);
    const text = JSON.stringify({ results: Object.fromEntries(entries), leftovers, rewritten });
    if (mask(text) !== text) return;
    const file = this.#fileOf(place, tree);
    this.#files.delete(file);
    this.#files.add(file);
    for (const old of [...this.#files].slice(0, -MOST_KEPT)) this.#remove(old);
    // A torn file reads as no pass.
    orUndefined(() => {
      fs.mkdirSync(this.#folder, { recursive: true });
      fs.writeFileSync(file, text);
    });
  }

  /** A pass of all these checks on this very tree. Part of one never counts, since a check may need what an earlier one builds. */
  find(place: Place, tree: string, checks: readonly Check[]): Pass | undefined {
    const file = this.#fileOf(place, tree);
    return this.#files.has(file) ? readPass(file, checks) : undefined;
  }

  /** As `find`, for any tree that differs only in ARC's own files. It asks git for each, so it is for a start or an end. */
  async findForCode(place: Place, tree: string, checks: readonly Check[]): Promise<Pass | undefined> {
    const prefix = this.#fileOf(place, "");
    for (const file of [...this.#files].filter((each) => each.startsWith(prefix)).reverse()) {
      const diff = ["diff-tree", "--quiet", "-r", file.slice(prefix.length), tree, "--"];
      // Git also fails for a tree that it has pruned since.
      const differs = await this.#repository.git.attempt(...diff, ...this.#onlyCode);
      const pass = differs ? undefined : readPass(file, checks);
      if (pass) return pass;
    }
    return undefined;
  }

  clear(): void {
    this.#files.clear();
    forgetPasses(this.#repository);
  }

  #remove(file: string): void {
    this.#files.delete(file);
    fs.rmSync(file, { force: true });
  }

  #fileOf(place: Place, tree: string): string {
    return path.join(this.#folder, `${place}-${digest(this.#preparation)}-${tree}`);
  }
}

function folderOf({ stateDir }: Repository): string {
  return path.join(stateDir, "passes");
}

function readPass(file: string, checks: readonly Check[]): Pass | undefined {
  const stored = readRecord(file, passSchema);
  const results = checks.flatMap((check): CheckResult[] => {
    const result = stored?.results[keyOf(check)];
    return result ? [{ ...result, check, passed: true, timedOut: false, output: "", isStored: true }] : [];
  });
  const isWhole = results.length === checks.length && results.every((result) => passes(result, result.check));
  return stored && isWhole ? { ...stored, results } : undefined;
}

// A command may hold a secret, so it is not stored.
function keyOf({ command, results, needsTests }: Check): string {
  return digest([commandText(command), results, needsTests]);
}

function digest(value: unknown): string {
  return createHash("sha256").update(JSON.stringify(value)).digest("hex").slice(0, 16);
}
