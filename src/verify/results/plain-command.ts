import fs from "node:fs";
import path from "node:path/posix";
import { AT_ROOT, type Link, type Place, readChain, scriptsFor } from "../chain.ts";
import { invocationOf, type ScriptCall, scriptCallOf } from "../invocation.ts";

/** The one program that a command comes down to. */
export interface PlainCommand extends Link {
  /** Whether it is the text of a script in package.json. */
  isScript: boolean;
}

const DEEPEST_SCRIPT = 5;

/** Follows `cd` and the scripts of package.json. Undefined for a command that does anything more, or needs a shell's help. */
export function plainCommand(text: string, root: string): PlainCommand | undefined {
  let link = onlyLink(text, AT_ROOT);
  for (let depth = 0; link && depth < DEEPEST_SCRIPT; depth++) {
    const call = scriptCallOf(invocationOf(link.words));
    if (!call) return { ...link, isScript: depth > 0 };
    link = scriptLink(call, link, root);
  }
  return undefined;
}

function onlyLink(text: string, place: Place): Link | undefined {
  const { links, isWhole } = readChain(text, place);
  return isWhole && links.length === 1 ? links[0] : undefined;
}

function scriptLink(call: ScriptCall, from: Place, root: string): Link | undefined {
  // Under Plug'n'Play only yarn itself can start a program.
  const found = fs.existsSync(path.join(root, ".pnp.cjs")) ? undefined : scriptsFor(call, from, root);
  // The tests may need what the script before them builds.
  if (!found || found.scripts.get(`pre${call.name}`)) return undefined;
  const link = onlyLink(found.scripts.get(call.name) ?? "", found.place);
  return link && { ...link, words: [...link.words, ...call.args] };
}
