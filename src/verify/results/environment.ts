import fs from "node:fs";
import path from "node:path";
import { packagedFile } from "../../os/layout.ts";
import { variablesSetBy, withScripts } from "./own-variables.ts";

/** A variable, what ARC puts in front of its value, and what goes between the two. */
type Addition = [name: string, part: string, separator: string];

const PROGRAMS_THAT_READ = { NODE_OPTIONS: ["node"], PYTHONPATH: ["python", "python3", "pytest", "pytest-3"] };

let shipped: string | undefined;

/** The variables that make test runners load the files in `reporters/`, which then write into `folder`. */
export function reportingEnvironment(
  folder: string,
  root: string,
  command: string = "",
  inherited: NodeJS.ProcessEnv = process.env,
): NodeJS.ProcessEnv {
  shipped ??= packagedFile("reporters");
  const preload = `--require "${path.join(shipped, "preload.cjs").replace(/["\\]/g, "\\$&")}"`;
  const python = path.join(shipped, "python");
  const env: NodeJS.ProcessEnv = { ARC_RESULTS: folder };
  const scripts = withScripts(command, root);
  // A Node with permissions would refuse to read the preload, and fail.
  const mayPreload = !/--(experimental-)?permission(?![\w-])/.test(`${scripts} ${process.env.NODE_OPTIONS}`);
  const additions: Addition[] = [["PYTHONPATH", python, path.delimiter]];
  if (mayPreload) additions.push(["NODE_OPTIONS", preload, " "]);
  if (isOnPath("go")) {
    additions.push(["PATH", path.join(shipped, "go", "bin"), path.delimiter]);
    env.ARC_RESULTS_NODE = process.execPath;
  }
  const own = variablesSetBy(scripts).filter(({ name }) => mayPreload || name !== "NODE_OPTIONS");
  const programs = own.flatMap(({ name }) => PROGRAMS_THAT_READ[name].filter(isOnPath));
  if (programs.length > 0 && linkAll(path.join(shipped, "restore.sh"), path.join(folder, "bin"), programs)) {
    additions.push(["PATH", path.join(folder, "bin"), path.delimiter]);
    Object.assign(env, { ARC_RESULTS_NODE_PART: preload, ARC_RESULTS_PYTHON_PART: python });
  }
  for (const [name, part, separator] of additions) {
    const isDefaulted = own.some((variable) => variable.name === name && variable.isDefault);
    if (!isDefaulted) env[name] = [part, env[name] ?? inherited[name]].filter(Boolean).join(separator);
    // A slot sets the same part, which would keep the script's default from applying too.
    else if (inherited[name] === part) env[name] = undefined;
  }
  return { ...env, ARC_RESULTS_ADDED: JSON.stringify(additions) };
}

/** A stand-in for a program that is not installed would make it look installed. Stand-ins are shell scripts. */
function isOnPath(program: string): boolean {
  const folders = process.platform === "win32" ? [] : (process.env.PATH ?? "").split(path.delimiter);
  return folders.some((folder) => fs.existsSync(`${folder}/${program}`));
}

function linkAll(target: string, folder: string, names: readonly string[]): boolean {
  try {
    fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
    for (const name of names) fs.symlinkSync(target, path.join(folder, name));
    return true;
  } catch {
    return false;
  }
}
