import type { Gates } from "../../config/schema.ts";
import type { Folder } from "../../project/folder.ts";
import { toolLauncher } from "../../project/node/package-managers.ts";
import { managerName } from "../../project/package-scripts.ts";
import { allParts } from "../../project/parts.ts";
import { shellWord } from "../../text/format.ts";
import { type Call, covers, follower } from "./calls.ts";
import { type CiCommand, dangerOf, inFolder, obstacleOf, readCi } from "./ci-commands.ts";
import { KINDS, type Kind } from "./tools.ts";

interface Gate {
  name: string;
  kind: Kind;
  command: string;
  calls: Call[];
  /** ARC made it up from a tool's settings, and CI knows better how that tool is run, unless that would rewrite files. */
  isGuess: boolean;
}

const STATIC: Kind[] = ["format", "typecheck", "lint"];
const PYTHON_TOOL =
  /(?<=^|&& )(?:python3? -m )?(black|isort|ruff|mypy|pyright|flake8|pylint|codespell|yamllint|pytest)(?= |$)/;

/** The detected gates, with the format, lint and type checks that CI runs, and with its tests if no others were found. */
export async function withChecksOfCi(project: Folder, detected: Gates): Promise<Gates> {
  const follow = follower(project);
  const commands = await readCi(project, follow);
  const found: Gate[] = await Promise.all(
    Object.entries(detected).map(async ([name, command]) => {
      const calls = await follow(command);
      const kind = KINDS.find((each) => name.startsWith(each)) ?? "test";
      const isGuess =
        STATIC.includes(kind) && calls.every(({ via, words }) => !via.length && !words.includes("--no-fix"));
      return { name, kind, command, calls, isGuess };
    }),
  );
  const gates = found.filter((gate) => !isSideProject(gate, found, commands));
  const wanted: Kind[] = gates.some(({ kind }) => kind === "test") ? STATIC : [...STATIC, "test"];
  for (const ci of commands.filter((each) => !dangerOf(each))) {
    for (const call of ci.calls) {
      const { kind, tool, folder } = call;
      if (!kind || !wanted.includes(kind)) continue;
      const guess = gates.find(
        ({ isGuess, calls }) =>
          isGuess && calls.some((own) => tool && own.tool?.id === tool.id && own.folder === folder),
      );
      if (!guess && gates.some(({ calls }) => calls.some((own) => covers(own, call)))) continue;
      const command = commandFor(project, ci, call);
      if (!command) continue;
      const gate = { kind, command, calls: await follow(command), isGuess: false };
      if (guess && gates.some((other) => other !== guess && other.command === command))
        gates.splice(gates.indexOf(guess), 1);
      else if (guess) Object.assign(guess, gate);
      else gates.push({ ...gate, name: freeName(gates, kind, tool?.name ?? "ci") });
    }
  }
  gates.sort((a, b) => KINDS.indexOf(a.kind) - KINDS.indexOf(b.kind));
  return Object.fromEntries(gates.map(({ name, command }) => [name, command]));
}

/** A folder such as `android/` beside a project that has its own tests, with tools that CI never runs. */
function isSideProject(gate: Gate, all: readonly Gate[], ci: readonly CiCommand[]): boolean {
  const folderOf = ({ calls }: Gate): string => calls.at(-1)?.folder ?? "";
  const folder = folderOf(gate);
  if (!gate.command.startsWith("cd ") || !all.some((each) => each.kind === "test" && folderOf(each) === ""))
    return false;
  const calls = ci.flatMap((command) => command.calls);
  return calls.some(({ kind }) => kind === "test") && !calls.some((call) => call.kind && call.folder === folder);
}

/** CI's own command. Where that does more, such as run the tests again, the one tool in it. */
function commandFor(project: Folder, ci: CiCommand, call: Call): string | undefined {
  const doesMore = call.kind !== "test" && ci.calls.some(({ kind }) => kind === "test" || kind === "build");
  const needsEnvironment = call.via.length > 0 && asStartedHere(project, call.text, call.folder) !== call.text;
  if (!doesMore && !needsEnvironment && !obstacleOf(ci, ci.calls))
    return asStartedHere(project, ci.command, call.folder);
  // A line of a shell script may lean on the lines before it.
  const isPlain =
    call.via.every(({ entry }) => entry) && call.depth === 0 && !call.piped && !/^\w+=|[$<>]/.test(call.text);
  if (!call.tool || !isPlain || obstacleOf(ci, [call])) return undefined;
  const command = launcherOf(project, call) + call.words.map(shellWord).join(" ");
  return asStartedHere(project, inFolder(call.folder, command), call.folder);
}

/** What finds a tool outside the script that had the project's own programs on its PATH. */
function launcherOf(project: Folder, { via, words: [program = ""] }: Call): string {
  const origin = via.at(-1)?.path ?? "";
  const manifest = project.packageJson();
  if (/\/|^(npx|pnpm|yarn|bunx?|node|deno|php|composer|cargo|go)$/.test(program)) return "";
  if (origin.endsWith("composer.json")) return "vendor/bin/";
  if (!origin.endsWith("package.json")) return "";
  return `${toolLauncher(manifest ? managerName(project, manifest) : "npm", manifest?.scripts.has(program))} `;
}

/** CI installs Python's tools for the whole machine, and here they are in the project's environment. */
function asStartedHere(project: Folder, command: string, folder: string): string {
  const launch = allParts(project.path).find((part) => part.launch && part.folder === folder)?.launch;
  return launch
    ? command.replace(PYTHON_TOOL, (given, tool: string) => (launch(tool) === tool ? given : launch(tool)))
    : command;
}

function freeName(gates: readonly Gate[], kind: Kind, tool: string): string {
  const names = [kind, `${kind}-${tool}`, ...gates.map((_gate, index) => `${kind}-${tool}-${index + 2}`)];
  return names.find((name) => gates.every((gate) => gate.name !== name)) ?? kind;
}
