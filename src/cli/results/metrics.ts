import fs from "node:fs";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import v8 from "node:v8";
import { type FeatureOption, openFeature } from "../../feature/select.ts";
import { journalPath } from "../../journal/file.ts";
import { type Metrics, readMetrics } from "../../journal/metrics.ts";
import { PATHS } from "../../os/layout.ts";
import { ArcError, codeOf } from "../../text/errors.ts";
import { count } from "../../text/format.ts";
import { renderComparison } from "../../views/metrics-comparison.ts";
import { metricsCsv, metricsJson } from "../../views/metrics-export.ts";
import { renderMetrics } from "../../views/metrics-text.ts";
import { print, printDiagnostic } from "../output.ts";
import { currentFeature } from "./current-feature.ts";

export interface MetricsFlags extends FeatureOption {
  all?: boolean;
  json?: boolean;
  csv?: boolean;
  compare?: string;
}

interface Source {
  name: string;
  figures: Metrics;
}

export async function metrics(log: string | undefined, flags: MetricsFlags): Promise<void> {
  // Each line is garbage at once. Left alone, V8 takes the churn for a need, and lets its heap grow with the journal.
  v8.setFlagsFromString("--semi-space-growth-factor=1 --heap-growing-percent=20");
  const compared = flags.compare === undefined ? undefined : namedJournal(flags.compare);
  const { name, figures } = log === undefined ? await ownJournal(flags) : namedJournal(log);
  warnOfDamage({ name, figures });
  if (compared) warnOfDamage(compared);
  if (flags.json) await writePieces(metricsJson(figures, compared?.figures));
  else if (flags.csv) await writePieces(metricsCsv(figures));
  else if (compared) print(`A: ${name}\nB: ${compared.name}\n\n${renderComparison(figures, compared.figures)}`);
  else if (!isEmpty(figures)) print(`${name}\n\n${renderMetrics(figures)}`);
  else
    print(
      `Nothing is recorded for ${name} yet. \`arc run\` keeps a journal${log || flags.all ? "" : "; --all reads every feature in it"}.`,
    );
}

async function ownJournal(flags: MetricsFlags): Promise<Source> {
  const repository = await openFeature(flags);
  const feature = flags.all ? undefined : (await currentFeature(repository)).name;
  return { name: feature ?? PATHS.journal, figures: readMetrics(journalPath(repository), feature) };
}

function namedJournal(file: string): Source {
  const advice = `Name a journal, such as ${PATHS.journal}: one JSON event a line.`;
  const stats = fs.statSync(file, { throwIfNoEntry: false });
  if (!stats) throw new ArcError(`${file} does not exist. ${advice}`);
  if (stats.isDirectory()) throw new ArcError(`${file} is a folder. ${advice}`);
  const figures = readMetrics(file);
  if (stats.size > 0 && isEmpty(figures)) throw new ArcError(`${file} holds no events of an ARC run. ${advice}`);
  return { name: file, figures };
}

function warnOfDamage({ name, figures: { unreadableLines } }: Source): void {
  if (unreadableLines > 0)
    printDiagnostic(`warning: the figures of ${name} leave out ${count(unreadableLines, "damaged line")}.`);
}

function isEmpty({ totals, byModel }: Metrics): boolean {
  return totals.runs + totals.stories + byModel.length === 0;
}

/** Writes no faster than the reader reads, so that the whole is never in memory. */
async function writePieces(pieces: Iterable<string>): Promise<void> {
  await pipeline(Readable.from(pieces), process.stdout, { end: false }).catch((error) => {
    if (codeOf(error) !== "EPIPE") throw error;
  });
}
