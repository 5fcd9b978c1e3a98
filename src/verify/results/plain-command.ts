import fs from "node:fs";
import path from "node:path/posix";
import { parse } from "shell-quote";
import * as z from "zod";
import { readRecord } from "../../os/files.ts";
import { shellWord } from "../../text/format.ts";
import { invocationOf, type ScriptCall, scriptCallOf } from "../invocation.ts";

/** The one program that a command comes down to. */
export interface PlainCommand {
  /** Where it runs, relative to the root. */
  folder: string;
  /** Such as `TZ=UTC`, ready for a shell. */
  variables: string[];
  words: string[];
  /** Whether it is the text of a script in package.json. */
  isScript: boolean;
}

const Manifest = z.object({ scripts: z.record(z.string(), z.string()) });
const DEEPEST_SCRIPT = 5;

/** Follows `cd` and the scripts of package.json. Undefined for a command that does anything more, or needs a shell's help. */
export function plainCommand(text: string, root: string): PlainCommand | undefined {
  let command = withText({ folder: ".", variables: [], words: [], isScript: false }, text);
  for (let depth = 0; command && depth < DEEPEST_SCRIPT; depth++) {
    const call = scriptCallOf(invocationOf(command.words));
    if (!call) return command;
    command = withScript(command, call, root);
  }
  return undefined;
}

function withText(outer: PlainCommand, text: string): PlainCommand | undefined {
  if (/[$`~\n]/.test(text.trim())) return undefined;
  let tokens = parse(text.trim());
  let { folder } = outer;
  const [first, target, then] = tokens;
  if (first === "cd" && typeof target === "string" && typeof then === "object" && "op" in then && then.op === "&&") {
    if (path.isAbsolute(target)) return undefined;
    folder = path.join(folder, target, ".").replace(/\/$/, "");
    tokens = tokens.slice(3);
  }
  const words = tokens.flatMap((token) =>
    typeof token === "string" ? token : "pattern" in token ? token.pattern : [],
  );
  if (words.length < tokens.length || folder.startsWith("..")) return undefined;
  if (words[0] === "env" || words[0] === "cross-env") words.shift();
  const assignments = words.splice(
    0,
    words.findIndex((word) => !/^\w+=/.test(word)),
  );
  const variables = assignments.map((word) => word.replace(/=(.+)/s, (_, value: string) => `=${shellWord(value)}`));
  return { ...outer, folder, variables: [...outer.variables, ...variables], words };
}

function withScript(outer: PlainCommand, call: ScriptCall, root: string): PlainCommand | undefined {
  const options = call.options
    .filter((option) => !/^(-s|--silent)$/.test(option))
    .flatMap((option) => option.split("="));
  const [option, target = "."] = options;
  if (options.length > 2 || (option && !/^(--prefix|--dir|--cwd|-C)$/.test(option))) return undefined;
  const folder = path.join(outer.folder, target).replace(/\/$/, "");
  // Under Plug'n'Play only yarn itself can start a program.
  if (path.isAbsolute(target) || fs.existsSync(path.join(root, ".pnp.cjs"))) return undefined;
  const scripts = readRecord(path.join(root, folder, "package.json"), Manifest)?.scripts ?? {};
  const script = scripts[call.name];
  // The tests may need what the script before them builds.
  if (typeof script !== "string" || scripts[`pre${call.name}`]) return undefined;
  const command = withText({ ...outer, folder, isScript: true }, script);
  return command && { ...command, words: [...command.words, ...call.args] };
}
