import { shellWord } from "../text/format.ts";
import { Folder } from "./folder.ts";
import { MAKEFILES } from "./manifests.ts";
import { CHECK_KINDS } from "./package-scripts.ts";
import { detectCMake } from "./stacks/cmake.ts";
import { detectDeno } from "./stacks/deno.ts";
import { detectDotnet } from "./stacks/dotnet.ts";
import { detectElixir } from "./stacks/elixir.ts";
import { detectGo } from "./stacks/go.ts";
import { detectJust } from "./stacks/just.ts";
import { detectJvm } from "./stacks/jvm.ts";
import { detectMake } from "./stacks/make.ts";
import { detectNode } from "./stacks/node.ts";
import { detectOther } from "./stacks/others.ts";
import { detectPhp } from "./stacks/php.ts";
import { detectPython } from "./stacks/python.ts";
import { detectRuby } from "./stacks/ruby.ts";
import { detectRust } from "./stacks/rust.ts";
import type { Stack } from "./stacks/stack.ts";

const LANGUAGES = [detectNode, detectPython, detectGo, detectRust, detectDotnet, detectJvm];
/** These never take the place of a Makefile's gates, or of those one folder down. They come on top. */
const FURTHER_LANGUAGES = [detectDeno, detectRuby, detectPhp, detectElixir, detectCMake, detectOther];
const NOT_A_PART = /^(docs?|examples?|samples?|fixtures|templates?|third_party|tests?|scripts)$/;

/** A stack, with the word that tells its gates from another's. */
export interface Part extends Stack {
  label: string;
  /** Relative to the root, which is "". */
  folder: string;
}

/** Every stack at the root and one folder down, whether or not its gates are taken. */
export function allParts(root: string): Part[] {
  const project = new Folder(root);
  const stacksIn = (folder: Folder): Stack[] =>
    [...LANGUAGES, ...FURTHER_LANGUAGES].flatMap((detect) => detect(folder) ?? []);
  return [...stacksIn(project).map(atRoot), ...partsBelow(project, stacksIn)];
}

/** Whether a path is a stack's own code, and no document, sample, script or setting. */
export function isProductCode(file: string): boolean {
  const [top = "", ...rest] = file.split("/");
  return !(rest.length > 0 && NOT_A_PART.test(top)) && !/(^|\/)(\.|setup\.py$)|\.config\./.test(file);
}

/** The stacks whose gates a project gets. */
export function detectParts(root: string): Part[] {
  const project = new Folder(root);
  const [main, further] = [mainStacks(project), furtherStacks(project)];
  // A repository such as `backend/` beside `frontend/` has nothing to run at its root.
  const parts = [
    ...main.map(atRoot),
    ...(hasGates(main) ? [] : partsBelow(project, mainStacks)),
    ...further.map(atRoot),
    ...(hasGates([...main, ...further]) ? [] : partsBelow(project, furtherStacks)),
  ];
  return [...parts, ...fillingGaps(detectJust(project), parts).map(atRoot)];
}

function mainStacks(folder: Folder): Stack[] {
  const stacks = LANGUAGES.flatMap((detect) => detect(folder) ?? []);
  return [...stacks, ...fillingGaps(detectMake(folder), stacks)];
}

/** Where the Makefile's gates run a stack's tools, they stand for its own. */
function furtherStacks(folder: Folder): Stack[] {
  const make = mainStacks(folder).filter(({ sources, gates }) => !sources && gates.test);
  const makefile = folder.read(...MAKEFILES)?.replace(/#.*/g, "") ?? "";
  const stacks = FURTHER_LANGUAGES.flatMap((detect) => detect(folder) ?? []);
  return stacks.map((stack) => (stack.runs?.test(makefile) ? withoutKindsOf(make, stack) : stack));
}

/** Beside a language's own test command, a task runner mostly wraps the same tools. */
function fillingGaps(runner: Stack | undefined, stacks: Stack[]): Stack[] {
  return !runner || stacks.some(({ gates }) => gates.test) ? [] : [withoutKindsOf(stacks, runner)];
}

function withoutKindsOf(others: Stack[], stack: Stack): Stack {
  const kinds = CHECK_KINDS.filter((kind) => !others.some(({ gates }) => gates[kind]));
  return { ...stack, gates: Object.fromEntries(kinds.map((kind) => [kind, stack.gates[kind]])) };
}

function hasGates(stacks: Stack[]): boolean {
  return stacks.some(({ gates }) => Object.values(gates).some(Boolean));
}

function partsBelow(project: Folder, stacksIn: (folder: Folder) => Stack[]): Part[] {
  const names = project.folders().filter((name) => !NOT_A_PART.test(name));
  return names.flatMap((name) => stacksIn(project.child(name)).map((stack) => inFolder(name, atRoot(stack))));
}

function atRoot(stack: Stack): Part {
  return { ...stack, folder: "", label: stack.name.replace(/^\.| .*/g, "").toLowerCase() };
}

function inFolder(name: string, { gates, formatter, setup, label, ...part }: Part): Part {
  const enter = `cd ${shellWord(name)} && `;
  const there = (command: string | undefined): string | undefined => command && enter + command;
  return {
    ...part,
    label: `${name}-${label}`,
    gates: Object.fromEntries(CHECK_KINDS.map((kind) => [kind, there(gates[kind])])),
    folder: name,
    formatter: formatter && { ...formatter, check: enter + formatter.check },
    setup: there(setup),
  };
}
