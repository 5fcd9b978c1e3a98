import fs from "node:fs";
import path from "node:path";
import { importBacklog } from "../../backlog/formats/import.ts";
import { aesBytes, toAes } from "../../backlog/formats/write.ts";
import { readSource, sourcePath } from "../../backlog/input.ts";
import { openSource } from "../../backlog/reading.ts";
import { isSample } from "../../backlog/sample.ts";
import { loadConfig } from "../../config/load.ts";
import { type FeatureOption, openFeature } from "../../feature/select.ts";
import { writeAtomically } from "../../os/files.ts";
import { featurePaths, SEVERAL_FEATURES } from "../../os/layout.ts";
import type { Source } from "../../parse/source.ts";
import { ArcError } from "../../text/errors.ts";
import { count, shellWord } from "../../text/format.ts";
import { printDiagnostic, printJson } from "../output.ts";

interface ImportOptions extends FeatureOption {
  output?: string;
  tag?: string;
  github?: string;
  force?: boolean;
}

export async function importCommand(file: string | undefined, options: ImportOptions): Promise<void> {
  const { tag, force, feature } = options;
  if (feature !== undefined && options.output !== undefined)
    throw new ArcError("--feature says where to write the backlog, so leave out -o.");
  const output = feature === undefined ? options.output : await backlogOf(options);
  if ((file === undefined) === (options.github === undefined))
    throw new ArcError("Give either a file or a label: arc import FILE, or arc import --github LABEL.");
  const { source, notes } = await (file === undefined
    ? issuesSource(options)
    : { ...readSource(sourcePath(file)), notes: [] });
  if (output !== undefined) checkOutput(output, file, force === true);
  const { backlog, warnings, account } = await importBacklog(source, tag, options.github && "GitHub issues");
  for (const line of account) printDiagnostic(line);
  for (const warning of [...notes, ...warnings]) printDiagnostic(`warning: ${warning}`);
  if (output === undefined) return printJson(toAes(backlog));
  writeAtomically(path.resolve(output), aesBytes(backlog));
  const done = backlog.stories.filter(({ passes }) => passes).length;
  printDiagnostic(
    `Wrote ${count(backlog.stories.length, "story")} (${done} done) to ${output}. Next: arc lint ${shellWord(output)}`,
  );
}

async function issuesSource(options: ImportOptions): Promise<{ source: Source; notes: string[] }> {
  const [{ connect }, { importIssues }, { Trust }] = await Promise.all([
    import("../../github/connect.ts"),
    import("../../github/issues.ts"),
    import("../../github/trust.ts"),
  ]);
  const repository = await openFeature(options);
  const warn = (message: string): void => printDiagnostic(`warning: ${message}`);
  const connection = await connect(repository, { signal: new AbortController().signal, warn });
  const trust = new Trust(connection, loadConfig(repository.root).follow.trust);
  const { aes, warnings } = await importIssues(connection, trust, options.github ?? "");
  return {
    source: openSource(Buffer.from(JSON.stringify(aes, null, 2)), `the label ${options.github}`).source,
    notes: warnings,
  };
}

async function backlogOf(options: FeatureOption): Promise<string> {
  const { root, feature } = await openFeature(options);
  return path.relative(process.cwd(), path.join(root, featurePaths(feature).backlog));
}

function checkOutput(output: string, input: string | undefined, force: boolean): void {
  if (!fs.existsSync(output)) return;
  if (!fs.statSync(output).isFile())
    throw new ArcError(`${output} is not a file. Give -o a file name, or leave it out to print the backlog.`);
  if (input !== undefined && fs.realpathSync(output) === fs.realpathSync(input))
    throw new ArcError(`${output} is the file to import. Give -o another path.`);
  if (!force && !isSample(fs.readFileSync(output)))
    throw new ArcError(`${output} exists. Add --force to replace it, or give -o another path. ${SEVERAL_FEATURES}`);
}
