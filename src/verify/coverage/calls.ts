import path from "node:path/posix";
import type { Folder } from "../../project/folder.ts";
import { type Step, stepsOf, type Tree } from "../guards/gates/steps.ts";
import { type Kind, kindOfName, type ToolUse, toolOf } from "./tools.ts";

/** A program that a command ends up running, and what is known of it. */
export interface Call extends Step {
  text: string;
  tool?: ToolUse;
  /** The tool's, or else what the script that it stands in is called. */
  kind?: Kind;
  /** `shell` only prints, tests or passes on. `setup` installs, fetches or moves things. */
  role: "shell" | "setup" | "work";
}

const SHELL =
  /^(\w+=\S*$|(echo|printf|cd|set|export|test|\[\[?|true|false|:|exit|for|case|function|cat|ls|pwd|grep|find|tee|wc|sort|head|tail|cut|tr|awk|jq|diff|which|command -v|env$|git (diff|status|ls-files))( |$))/;
const WRITES = / >>? (?!\/dev\/)|^tee \S|^find .* -delete\b|^(awk .*-i|sort .*-o) /;
const SAYS_VERSION = / (--?version|-V|--help)( |$)|^\S+ (version|-v)$/;
const SETUP =
  /^(sudo|apt\S*|brew|choco|curl|wget|git|gh|tar|unzip|mkdir|cp|mv|rm|rmdir|ln|chmod|touch|sed|sleep|source|\.|corepack|rustup|yarn$)( |$)|^(\S+ ){1,3}(install|i|ci|add|sync|get|download|tidy|restore|update|require|remove|config|venv|setup|bootstrap|clean|deps\.get|key:generate)( |$)/;
const IN_WORKSPACES =
  /^((npm|pnpm) (.* )?(-w|-ws|-r|-F|--workspaces?|--recursive|--filter)[ =]|bun .*--filter |yarn workspaces (.* )?run |(turbo|lerna)( run)? [\w:-]+( -\S+)* $)/;
const STRICT = /(^| )(-D ?warnings|--deny|--max-warnings|--strict|--error-on-warnings)\b/;

/** Gives what a command runs, with the project's scripts, targets and recipes followed. */
export type Follow = (command: string) => Promise<Call[]>;

export function follower(project: Folder): Follow {
  const manifests = project.files(3).filter((file) => file.endsWith("/package.json"));
  const tree: Tree = {
    read: async (file) => (file.startsWith("..") ? undefined : project.read(file)),
    packages: manifests.map((file) => path.dirname(file)),
    isChecker: (file) => !/(^|\/)(mvnw|gradlew|vendor\/.*|node_modules\/.*|\.?venv\/.*)$/.test(file),
  };
  return async (command) => (await stepsOf(command, tree)).map(callOf);
}

/** Whether a gate's call checks all that another does. */
export function covers(gate: Call, other: Call): boolean {
  // These run in a build folder, which each names as it likes.
  if (/^(cmake|ctest)$/.test(gate.tool?.id ?? "")) return gate.tool?.id === other.tool?.id;
  if (gate.folder !== other.folder) return false;
  if (!gate.tool || !other.tool) return gate.text === other.text;
  if (gate.tool.id !== other.tool.id || (STRICT.test(other.text) && !STRICT.test(gate.text))) return false;
  const [mine, theirs] = [operandsOf(gate.tool), operandsOf(other.tool)];
  if (mine.length > 0 && other.kind !== "build")
    return theirs.length > 0 && theirs.every((each) => mine.includes(each));
  // A script such as `test:integration` is there because the plain one does not run those tests.
  return other.kind !== "test" || theirs.length === 0 || !other.via.at(-1)?.path.endsWith("package.json");
}

function operandsOf({ args }: ToolUse): string[] {
  const isOperand = (arg: string, index: number): boolean =>
    !/^(-|\.\/?(\.\.\.)?$|warnings$|run$|\d+$|[<>])/.test(arg) &&
    !/^(>|--(\w+-)?format|--reporter)$/.test(args[index - 1] ?? "");
  return args.filter(isOperand).map((arg) => arg.replace(/^\.\/|\/$/g, ""));
}

function callOf(step: Step): Call {
  const text = step.words.join(" ");
  // It exits with 0 whatever it finds, so it stands inside some test of its output.
  const gofmt = /\b(gofmt|gofumpt|goimports) -/.exec(text)?.[1];
  const known = SAYS_VERSION.test(text) ? undefined : toolOf(gofmt ? [gofmt] : step.words);
  const role = known ? "work" : roleOf(text);
  const names = [
    ...step.via.map(({ entry, path: file }) => entry ?? path.basename(file)),
    path.basename(step.checker ?? ""),
  ];
  const named = names.map(kindOfName).findLast(Boolean);
  // Unless it is told otherwise, TypeScript writes what it compiles.
  const compiles = known?.name === "tsc" && step.via.length > 0 && !/--noEmit/i.test(text) && named !== "typecheck";
  const kind = compiles ? "build" : (known?.kind ?? (role === "work" ? named : undefined));
  return { ...step, text, tool: known, kind, role };
}

function roleOf(text: string): Call["role"] {
  if (SHELL.test(text) && !/^find .* -exec/.test(text)) return WRITES.test(text) ? "setup" : "shell";
  if (SETUP.test(text)) return "setup";
  // A call in the workspaces stays beside the scripts that it leads to.
  return SAYS_VERSION.test(text) || IN_WORKSPACES.test(`${text} `) ? "shell" : "work";
}
