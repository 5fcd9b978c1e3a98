import { posix } from "node:path";
import type { Changes, FileChange } from "../../../git/changes.ts";
import type { Command } from "../../../os/process.ts";
import { oneLine } from "../../../text/format.ts";
import { invocationOf } from "../../invocation.ts";
import type { Finding } from "../finding.ts";
import type { GuardInput } from "../input.ts";
import { isChecker, mayBeWeakened } from "./checkers.ts";
import { type Origin, type Step, stepsOf, type Tree } from "./steps.ts";
import { subversiveSteps, weakenedSteps } from "./strictness.ts";

const MAY_BE_RUN =
  /(^|\/)((package|composer|deno)\.jsonc?|\.justfile|[^./]+)$|\.(mk|[cm]?[jt]s|py|sh|bash|zsh|rb|pl|php|ps1)$/;

/** Changes that weaken what a gate or a criterion's command runs. */
export async function guardGates(input: GuardInput): Promise<Finding[]> {
  const suspects = input.changes.files.filter(({ status, oldPath }) =>
    status === "added" ? /makefile$/i.test(oldPath) : MAY_BE_RUN.test(oldPath),
  );
  if (suspects.length === 0) return [];
  const findings: Finding[] = [];
  for (const command of new Map(input.commands.map((each) => [String(each), each])).values()) {
    findings.push(...(await guardCommand(command, input, suspects)));
  }
  return findings;
}

/** All that the commands run once the change is made. */
export async function stepsAfter(input: GuardInput): Promise<Step[]> {
  const steps = input.commands.map((command) => stepsOf(command, treeOf(input, "after", command)));
  return (await Promise.all(steps)).flat();
}

async function guardCommand(command: Command, input: GuardInput, suspects: FileChange[]): Promise<Finding[]> {
  const { changes } = input;
  const tree = treeOf(input, "before", command);
  const read = new Set<string>();
  const before = await stepsOf(command, { ...tree, read: (path) => read.add(path) && tree.read(path) });
  const touched = suspects.filter(({ oldPath }) => read.has(oldPath));
  const [first] = touched;
  if (!first) return [];

  const after = await stepsOf(command, treeOf(input, "after", command));
  const shown = `\`${oneLine(typeof command === "string" ? command : command.join(" "), 80)}\``;
  const blame = (step: Step, how: string): Finding => {
    const origins = step.via.filter(({ path }) => touched.some(({ oldPath }) => oldPath === path));
    return findingOf(
      origins.length > 0 ? origins : [{ path: first.oldPath }],
      step,
      `weakens the check ${shown}: ${how}`,
    );
  };
  // A script that was not there could not pass, so whatever takes its place is stricter.
  const isPlaceholder = before.some(({ words }) => words.join(" ").includes("no test specified"));
  const existing = before
    .filter(({ via, checker }) => !isPlaceholder && (via.length > 0 || checker))
    .map((step) => renamed(step, changes));
  const findings = [
    ...firstOfEachOrigin(weakenedSteps(existing, after)).map((step) =>
      blame(step, `${lineOf(step)} is gone, runs less, or can no longer fail it`),
    ),
    ...(existing.length === 0 ? [] : subversiveSteps(before, after, [...read])).map((step) =>
      blame(step, `it adds ${lineOf(step)}`),
    ),
  ];
  for (const step of before) {
    const file = touched.find(({ oldPath }) => oldPath === step.checker);
    if (!file) continue;
    const [old = "", now = ""] = await Promise.all([changes.before(file.oldPath), changes.after(file.path)]);
    const how = `alters what the check ${shown} runs`;
    if (mayBeWeakened(file.path, old, now)) findings.push(findingOf([{ path: file.oldPath }], step, how));
  }
  return findings;
}

function firstOfEachOrigin(steps: Step[]): Step[] {
  return [...new Map(steps.toReversed().map((step) => [JSON.stringify(step.via), step])).values()].reverse();
}

function treeOf({ changes, story, gates }: GuardInput, side: "before" | "after", command: Command): Tree {
  const manifests = changes.files.filter(({ path, status }) => status === "modified" && path.endsWith("/package.json"));
  return {
    read: (path) => changes[side](path),
    packages: manifests.map(({ path }) => posix.dirname(path)),
    isChecker: (path, call) => isChecker(path, call, story, gates.includes(String(command))),
  };
}

/** A step as it reads once the files that it names have moved. */
function renamed(step: Step, { files }: Changes): Step {
  const newName = (word: string): string => {
    const moved = files.find(
      ({ status, oldPath }) => status === "renamed" && oldPath === posix.join(step.folder, word),
    );
    return moved ? posix.relative(`/${step.folder}`, `/${moved.path}`) : word;
  };
  return { ...step, words: step.words.map(newName) };
}

function findingOf(origins: Origin[], step: Step, how: string): Finding {
  const { path = "", entry } = origins.at(-1) ?? {};
  // Nearly every story may "update package.json", so there it must name the script.
  const names = origins.flatMap((origin) => origin.entry ?? origin.path);
  return {
    path,
    message: `The change to ${entry ? `the ${entry} in ` : ""}${path} ${how}.`,
    waivedBy: [
      ...names.map((name) => ({ action: "change" as const, name })),
      { action: "replace", name: invocationOf(step.words).program },
    ],
  };
}

function lineOf({ words }: Step): string {
  return `\`${oneLine(words.join(" "), 80)}\``;
}
