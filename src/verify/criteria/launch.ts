import type { Gates } from "../../config/schema.ts";
import { findExecutable } from "../../os/executable.ts";
import type { Folder } from "../../project/folder.ts";
import { managerName } from "../../project/package-scripts.ts";
import { type Invocation, invocationOf, scriptCallOf } from "../invocation.ts";
import { plainWords } from "./commands.ts";

const DOWNLOADS = /^(npx|bunx)$/;
const PYTHON_LOCKS = { uv: "uv.lock", poetry: "poetry.lock" };

/** The gate that does the same as a command, whichever launcher or package manager either names. */
export function sameGate(invocation: Invocation, gates: Gates, project: Folder): string | undefined {
  const wanted = normalForm(invocation);
  const scripts = project.packageJson()?.scripts;
  return Object.keys(gates).find((name) => {
    const gate = invocationOf(plainWords(gates[name] ?? "") ?? []);
    const call = scriptCallOf(gate);
    const script = call && call.args.length + call.options.length === 0 ? scripts?.get(call.name) : undefined;
    return [gate, invocationOf(plainWords(script ?? "") ?? [])].some((candidate) => normalForm(candidate) === wanted);
  });
}

/** The words that start a command the way this project does. Undefined when its program is not installed. */
export function launchWords(invocation: Invocation, gates: Gates, project: Folder): string[] | undefined {
  const start = waysToStart(invocation, gates, project).find(([file]) => file && findExecutable(file, project.path));
  return start && [...start, ...invocation.args];
}

function waysToStart(invocation: Invocation, gates: Gates, project: Folder): string[][] {
  const { launcher, program } = invocation;
  const local = [`node_modules/.bin/${program}`];
  if (DOWNLOADS.test(launcher[0] ?? "")) return [local];
  if (program.includes("/") || (launcher.length > 0 && !launcher[0]?.includes("python")))
    return [[...launcher, program]];
  const manifest = scriptCallOf(invocation) && project.packageJson();
  if (manifest) return [[program], ...(invocation.args[0] === "run" ? [[managerName(project, manifest)]] : [])];
  const likeGates = Object.values(gates)
    .map((gate) => invocationOf(plainWords(gate) ?? []))
    .filter((gate) => gate.program === program && gate.launcher.length > 0 && !DOWNLOADS.test(gate.launcher[0] ?? ""))
    .map((gate) => [...gate.launcher, program]);
  // `python -m pytest` needs pytest as well as Python, which has only unittest built in.
  const tool = launcher.length > 0 && program === "unittest" ? "python" : program;
  const ways = [...inEnvironment(tool, project), ...(launcher.length > 0 ? [] : [local])];
  const tail = tool === program ? [] : ["-m", program];
  const onPath = launcher.length > 0 && tool === program && findExecutable(program) ? [[...launcher, program]] : [];
  const fallbacks = tool === "python" ? [["python"], ["python3"]] : [[tool]];
  return [...likeGates, ...[...ways, ...onPath, ...fallbacks].map((way) => [...way, ...tail])];
}

function inEnvironment(tool: string, project: Folder): string[][] {
  const managed = Object.entries(PYTHON_LOCKS)
    .filter(([, lock]) => project.read(lock)?.includes(tool.startsWith("python") ? "" : `name = "${tool}"`))
    .map(([manager]) => [manager, "run", tool]);
  return [...managed, [`.venv/bin/${tool}`], [`venv/bin/${tool}`]];
}

function normalForm(invocation: Invocation): string {
  const call = scriptCallOf(invocation);
  const words = call ? ["run", call.name, ...call.options, ...call.args] : [invocation.program, ...invocation.args];
  // Only to ruff does no path mean the same as ".".
  const saysNothing = (word: string): boolean =>
    /^(-q|--quiet|--silent)$/.test(word) || (word === "." && words[0] === "ruff");
  return JSON.stringify(words.filter((word) => !saysNothing(word)));
}
