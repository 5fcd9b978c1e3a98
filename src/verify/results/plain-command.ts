import fs from "node:fs";
import path from "node:path/posix";
import { AT_ROOT, type Link, type Place, readChain, scriptsFor } from "../chain.ts";
import { invocationOf, type ScriptCall, scriptCallOf } from "../invocation.ts";

/** The one program that a command comes down to. */
export interface PlainCommand extends Link {
  /** Whether it is the text of a script in package.json. */
  isScript: boolean;
}

interface Caller {
  root: string;
  /** How many scripts led here. */
  depth: number;
}

const DEEPEST_SCRIPT = 5;
/** Linters, formatters and type checkers. They build nothing that a test could need. */
const ONLY_READS =
  /^(eslint|oxlint|xo|standard|stylelint|prettier|biome|tsd|ruff|flake8|black|mypy|pyright|go vet|cargo (clippy|fmt)|(vue-)?tsc( .*)? --noEmit(?! false))( |$)/;

/**
 * Follows `cd` and the scripts of package.json, and leaves out linters and type checkers.
 * Undefined for a command that does anything more, or needs a shell's help.
 */
export function plainCommand(text: string, root: string): PlainCommand | undefined {
  const programs = programsIn(text, [], AT_ROOT, { root, depth: 0 });
  return programs.length === 1 ? programs[0] : undefined;
}

/** Undefined stands for whatever cannot be read. `args` are added to the text, as a package manager does. */
function programsIn(text: string, args: string[], place: Place, caller: Caller): (PlainCommand | undefined)[] {
  const { links, isWhole } = readChain(text, place);
  if (!isWhole || links.length === 0 || caller.depth >= DEEPEST_SCRIPT) return [undefined];
  return links.flatMap((link) => {
    const words = link === links.at(-1) ? [...link.words, ...args] : link.words;
    const invocation = invocationOf(words);
    const call = scriptCallOf(invocation);
    if (call) return programsOfScript(call, link, { ...caller, depth: caller.depth + 1 });
    const onlyReads = ONLY_READS.test([invocation.program, ...invocation.args].join(" "));
    return onlyReads ? [] : [{ ...link, words, isScript: caller.depth > 0 }];
  });
}

function programsOfScript(call: ScriptCall, from: Place, caller: Caller): (PlainCommand | undefined)[] {
  // Under Plug'n'Play only yarn itself can start a program.
  const found = fs.existsSync(path.join(caller.root, ".pnp.cjs")) ? undefined : scriptsFor(call, from, caller.root);
  if (!found) return [undefined];
  const { scripts, place } = found;
  // The tests may need what the script before them builds.
  const before = scripts.get(`pre${call.name}`);
  if (before && programsIn(before, [], place, caller).length > 0) return [undefined];
  return programsIn(scripts.get(call.name) ?? "", call.args, place, caller);
}
