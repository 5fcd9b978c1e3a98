import path from "node:path";
import { loadConfig } from "../../config/load.ts";
import { findRepository } from "../../git/repository.ts";
import { readText, repositoryPath, writeAtomically } from "../../os/files.ts";
import { Folder } from "../../project/folder.ts";
import { detectRunner } from "../../spec/outlines/detect.ts";
import { itemsToOutline, renderHeader, SIGNATURE, withOutlines } from "../../spec/outlines/render.ts";
import { RUNNERS, type RunnerName } from "../../spec/outlines/runners.ts";
import { findSpec, nameOfSpec, readSpec } from "../../spec/read.ts";
import { ArcError } from "../../text/errors.ts";
import { count, shellWord, shortList } from "../../text/format.ts";
import { print, printDiagnostic } from "../output.ts";

export interface SpecTestsOptions {
  runner?: RunnerName;
  output?: string;
}

export async function specTests(given: string | undefined, options: SpecTestsOptions): Promise<void> {
  const root = (await findRepository())?.root ?? process.cwd();
  const specFile = given ?? path.relative(process.cwd(), findSpec(root));
  const spec = readSpec(specFile);
  const project = new Folder(root);
  const name = options.runner ?? chooseRunner(project, options.output);
  const runner = RUNNERS[name];
  const toStdout = options.output === "-";
  const usual = path.join(root, runner.defaultFile(project, nameOfSpec(spec, specFile)));
  const file = options.output && !toStdout ? path.resolve(options.output) : usual;
  const shown = path.relative(process.cwd(), file);

  const existing = toStdout ? undefined : readText(file);
  if (existing !== undefined && !existing.includes(SIGNATURE)) {
    throw new ArcError(`${shown} exists, and ARC did not outline it. Name another file with -o.`);
  }
  const items = itemsToOutline(spec, runner, existing);
  if (items.length === 0 && existing !== undefined)
    return print(`${shown} has a test for every criterion and edge case.`);
  if (items.length === 0) {
    throw new ArcError(
      `${specFile} has no criteria or edge cases. \`arc lint ${shellWord(specFile)}\` shows how to write them.`,
    );
  }

  const preamble = runner.preamble(project, repositoryPath(root, file));
  const start = existing ?? renderHeader(runner, repositoryPath(root, path.resolve(specFile)), preamble);
  const text = withOutlines(start, items, runner);
  if (toStdout) return print(text.trimEnd());
  writeAtomically(file, text);
  const tests = count(items.length, `pending ${name} test`);
  print(`${existing ? "Added" : "Wrote"} ${tests} to ${shown}: ${shortList(items.map(({ id }) => id))}.`);
}

function chooseRunner(project: Folder, output: string | undefined): RunnerName {
  const detected = detectRunner(project, loadConfig(project.path).gates ?? {}, output);
  if (!detected)
    printDiagnostic("No test runner was found, so the outlines are for node:test. --runner names another.");
  return detected ?? "node:test";
}
