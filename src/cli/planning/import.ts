import fs from "node:fs";
import path from "node:path";
import { importBacklog } from "../../backlog/formats/import.ts";
import { aesBytes, toAes } from "../../backlog/formats/write.ts";
import { openSource } from "../../backlog/reading.ts";
import { writeAtomically } from "../../os/files.ts";
import { readInput } from "../../parse/input-limits.ts";
import { ArcError } from "../../text/errors.ts";
import { count, shellWord } from "../../text/format.ts";
import { printDiagnostic, printJson } from "../output.ts";

interface ImportOptions {
  output?: string;
  tag?: string;
  force?: boolean;
}

export async function importCommand(file: string, { output, tag, force }: ImportOptions): Promise<void> {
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

function checkOutput(output: string, input: string, force: boolean): void {
  if (!fs.existsSync(output)) return;
  if (!fs.statSync(output).isFile())
    throw new ArcError(`${output} is not a file. Give -o a file name, or leave it out to print the backlog.`);
  if (fs.realpathSync(output) === fs.realpathSync(input))
    throw new ArcError(`${output} is the file to import. Give -o another path.`);
  if (!force) throw new ArcError(`${output} exists. Give -o another path, or add --force to replace it.`);
}
