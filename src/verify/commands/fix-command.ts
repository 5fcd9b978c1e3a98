import { findExecutable } from "../../os/executable.ts";
import { Folder } from "../../project/folder.ts";
import { toolLauncher } from "../../project/node/package-managers.ts";
import { shellWord } from "../../text/format.ts";
import { AT_ROOT, type Link, type Place, readChain, scriptsFor, typedWords } from "../chain.ts";
import { type Invocation, invocationOf, type ScriptCall, scriptCallOf } from "../invocation.ts";
import { fixArguments, withBareGofmt } from "./fixers.ts";

interface Fix extends Place {
  /** Ready for a shell. */
  words: string[];
  isLinter: boolean;
  /** The flags that make the check a fix, when putting them at its end is all that it takes. */
  suffix?: string[];
}

interface Caller {
  root: string;
  /** The package manager whose script is being read. */
  manager?: string;
  /** The scripts that led here. */
  scripts: string[];
}

const DOWNLOADS = /^(npx|bunx)$/;
const NODE_TOOL = /^(eslint|prettier|biome)$/;

/** The shell command that mends what a gate complains of: the configured one, else the gate's own tools, told to write. */
export function fixCommand(gate: { run: string; fix?: string | false }, root: string): string | undefined {
  if (gate.fix !== undefined) return gate.fix || undefined;
  const fixes = fixesIn(gate.run, AT_ROOT, { root, scripts: [] });
  const lines = fixes
    .sort((a, b) => Number(b.isLinter) - Number(a.isLinter))
    .map(({ folder, variables, words }) => {
      const line = [...variables, ...words].join(" ");
      if (folder === ".") return line;
      return fixes.length > 1 ? `(cd ${shellWord(folder)} && ${line})` : `cd ${shellWord(folder)} && ${line}`;
    });
  // A linter exits with 1 for what it cannot mend, and the next fixer must run all the same.
  return [...new Set(lines)].join("; ") || undefined;
}

function fixesIn(text: string, place: Place, caller: Caller): Fix[] {
  const { links, isWhole } = readChain(withBareGofmt(text), place);
  const fixes = links.flatMap((link) => {
    const invocation = invocationOf(link.words);
    const call = scriptCallOf(invocation);
    return call
      ? scriptFixes(call, link, { ...caller, manager: invocation.program })
      : toolFix(invocation, link, caller);
  });
  return isWhole && links.length === 1 ? fixes : fixes.map((fix) => ({ ...fix, suffix: undefined }));
}

function scriptFixes(call: ScriptCall, link: Link, caller: Caller): Fix[] {
  const found = scriptsFor(call, link, caller.root);
  const id = `${found?.place.folder} ${call.name}`;
  if (!found || caller.scripts.includes(id)) return [];
  const { scripts, place } = found;
  const script = scripts.get(call.name);
  if (script === undefined) {
    // `yarn eslint .` starts the installed tool, since no script has that name.
    const invocation = { launcher: [caller.manager ?? ""], program: call.name, args: call.args };
    return caller.manager === "npm" || link.words.includes("--") ? [] : toolFix(invocation, link, caller);
  }
  const [before, after] = [scripts.get(`pre${call.name}`), scripts.get(`post${call.name}`)];
  const fixes = [before, [script, ...typedWords(call.args, link)].join(" "), after].flatMap((text = "") =>
    fixesIn(text, place, { ...caller, scripts: [...caller.scripts, id] }),
  );
  return fixes.map(({ suffix, ...fix }) => {
    if (!suffix || before || after || link.words.includes("--")) return fix;
    // Through the script, a fix stays right when the script's paths change.
    const words = [...typedWords(link.words, link), ...(caller.manager === "npm" ? ["--"] : []), ...suffix];
    return { ...link, words, isLinter: fix.isLinter };
  });
}

function toolFix(invocation: Invocation, link: Link, caller: Caller): Fix[] {
  const fix = fixArguments(invocation);
  if (!fix) return [];
  const { args } = invocation;
  const start = link.words.slice(0, link.words.length - args.length);
  const mayDownload = DOWNLOADS.test(start[0] ?? "") && !start[1]?.startsWith("--no");
  if (mayDownload) start.splice(1, 0, "--no-install");
  const words = [...launcherOf(start[0] ?? "", link, caller), ...typedWords([...start, ...fix.args], link)];
  const onlyAdds = !mayDownload && args.every((arg) => arg !== "--" && fix.args.includes(arg));
  const suffix = onlyAdds ? fix.args.filter((arg) => !args.includes(arg)) : undefined;
  return [{ ...link, words, isLinter: fix.isLinter, suffix }];
}

/** What starts a program outside the script that had `node_modules/.bin` on its PATH. */
function launcherOf(program: string, { folder }: Link, { root, manager }: Caller): string[] {
  if (!manager || !NODE_TOOL.test(program)) return [];
  const project = new Folder(root);
  const isLocal = [project.child(folder), project].some((each) => each.has(`node_modules/.bin/${program}`, ".pnp.cjs"));
  if (!isLocal && findExecutable(program)) return [];
  return [toolLauncher(manager, project.child(folder).packageJson()?.scripts.has(program))];
}
