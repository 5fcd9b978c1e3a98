import path from "node:path";
import { writeAdrs } from "../../context/adr-writer.ts";
import { type DecisionRow, decisionsOf, readDecisions } from "../../context/decisions.ts";
import { regenerateDecisionLog } from "../../feature/decision-log.ts";
import { loadOverview } from "../../feature/overview.ts";
import { type FeatureOption, openFeature } from "../../feature/select.ts";
import { checkoutHolder } from "../../git/lock.ts";
import { writeAtomically } from "../../os/files.ts";
import { pathsBeside } from "../../os/layout.ts";
import { ArcError } from "../../text/errors.ts";
import { count, oneLine } from "../../text/format.ts";
import { print, printDiagnostic, printJson } from "../output.ts";

export async function decisions(
  file: string | undefined,
  options: FeatureOption & { json?: boolean; adr?: string },
): Promise<void> {
  const repository = await openFeature(options, file);
  const overview = await loadOverview(repository, file);
  const { markdown, replacesFile } = await regenerateDecisionLog(repository, overview);
  // A run would take any new file for its agent's work.
  const isRunning = checkoutHolder(repository) !== undefined;
  if (options.adr !== undefined && isRunning) {
    throw new ArcError(
      "A run is at work here, and would take the records for its agent's. Write them when it has ended.",
    );
  }
  const log = pathsBeside(overview.backlogPath).decisions;
  if (replacesFile && !isRunning) {
    writeAtomically(path.join(repository.root, log), markdown);
    printDiagnostic(`Added the rows that ${log} lacked.`);
  }
  const rows = readDecisions(markdown);
  const records = options.adr === undefined ? undefined : writeAdrs(options.adr, overview.backlog, rows);
  if (options.json) printJson({ decisions: rows, records });
  else if (records) print([...records, `Wrote ${count(records.length, "new decision record")}.`].join("\n"));
  else print(rows.map(describeRow).join("\n\n") || `${overview.backlog.branchName} has no decisions yet.`);
}

/** Sentences are too long for a terminal's table. */
function describeRow(row: DecisionRow): string {
  const lines = decisionsOf(row).flatMap(({ decision, rationale }) => [
    `  - ${oneLine(decision)}`,
    ...(rationale ? [`    Why: ${oneLine(rationale)}`] : []),
  ]);
  return [row.story, ...(lines.length > 0 ? lines : [`  ${oneLine(`${row.decision} ${row.rationale}`)}`])].join("\n");
}
