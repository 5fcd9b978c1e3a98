import fs from "node:fs";
import path from "node:path/posix";
import { shellWord } from "../../text/format.ts";
import { invocationOf } from "../invocation.ts";
import { narrowed } from "./only-runners.ts";
import { type PlainCommand, plainCommand } from "./plain-command.ts";

/**
 * A shell command that runs only these test files, which are relative to the root, with the gate's runner and settings.
 * Undefined when ARC cannot be sure, and then the whole gate runs.
 */
export function onlyCommand(
  gate: { run: string; only?: string },
  files: readonly string[],
  root: string,
): string | undefined {
  if (files.length === 0) return undefined;
  if (gate.only) return gate.only.replaceAll("{{files}}", () => files.map(asArgument).map(shellWord).join(" "));
  const command = plainCommand(gate.run, root);
  if (!command) return undefined;
  const inside = files.map((file) => asArgument(path.relative(command.folder, file)));
  if (inside.some((file) => file.startsWith("../"))) return undefined;
  const { program, args } = invocationOf(command.words);
  const narrow = narrowed(program, { args, files: inside, folder: path.join(root, command.folder) });
  if (!narrow) return undefined;
  const words = [...command.words.slice(0, command.words.length - args.length), ...narrow];
  const line = [...scriptPath(command, root), ...command.variables, ...words.map(shellWord)].join(" ");
  return command.folder === "." ? line : `cd ${shellWord(asArgument(command.folder))} && ${line}`;
}

function asArgument(file: string): string {
  return file.startsWith("-") ? `./${file}` : file;
}

/** The PATH that the package manager would have given its script. */
function scriptPath({ folder, isScript }: PlainCommand, root: string): string[] {
  const depth = folder === "." ? 0 : folder.split("/").length;
  const bins = Array.from({ length: depth + 1 }, (_, up) => `${"../".repeat(up)}node_modules/.bin`);
  const present = bins.filter((bin) => isScript && fs.existsSync(path.join(root, folder, bin)));
  return present.length > 0 ? [`PATH="${present.map((bin) => `$PWD/${bin}:`).join("")}$PATH"`] : [];
}
