import fs from "node:fs";
import path from "node:path";
import { importBacklog } from "../../backlog/formats/import.ts";
import { aesBytes, toAes } from "../../backlog/formats/write.ts";
import { openSource } from "../../backlog/reading.ts";
import { type FeatureOption, openFeature } from "../../feature/select.ts";
import { writeAtomically } from "../../os/files.ts";
import { featurePaths, SEVERAL_FEATURES } from "../../os/layout.ts";
import { readInput } from "../../parse/input-limits.ts";
import { ArcError } from "../../text/errors.ts";
import { count, shellWord } from "../../text/format.ts";
import { printDiagnostic, printJson } from "../output.ts";

interface ImportOptions extends FeatureOption {
  output?: string;
  tag?: string;
  force?: boolean;
}

export async function importCommand(file: string, options: ImportOptions): Promise<void> {
  const { tag, force, feature } = options;
  if (feature !== undefined && options.output !== undefined)
    throw new ArcError("--feature says where to write the backlog, so leave out -o.");
  const output = feature === undefined ? options.output : await backlogOf(options);
  const { source } = openSource(readInput(file), file);
  if (output !== undefined) checkOutput(output, file, force === true);
  const { backlog, warnings } = await importBacklog(source, tag);
  for (const warning of warnings) printDiagnostic(`warning: ${warning}`);
  if (output === undefined) return printJson(toAes(backlog));
  writeAtomically(path.resolve(output), aesBytes(backlog));
  const done = backlog.stories.filter(({ passes }) => passes).length;
  printDiagnostic(
    `Wrote ${count(backlog.stories.length, "story")} (${done} done) to ${output}. Next: arc lint ${shellWord(output)}`,
  );
}

async function backlogOf(options: FeatureOption): Promise<string> {
  const { root, feature } = await openFeature(options);
  return path.relative(process.cwd(), path.join(root, featurePaths(feature).backlog));
}

function checkOutput(output: string, input: string, force: boolean): void {
  if (!fs.existsSync(output)) return;
  if (!fs.statSync(output).isFile())
    throw new ArcError(`${output} is not a file. Give -o a file name, or leave it out to print the backlog.`);
  if (fs.realpathSync(output) === fs.realpathSync(input))
    throw new ArcError(`${output} is the file to import. Give -o another path.`);
  if (!force)
    throw new ArcError(`${output} exists. Add --force to replace it, or give -o another path. ${SEVERAL_FEATURES}`);
}
