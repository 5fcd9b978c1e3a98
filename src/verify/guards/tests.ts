import type { Changes } from "../../git/changes.ts";
import { count, oneLine, shortList } from "../../text/format.ts";
import { about, describe } from "./cases/case-findings.ts";
import { excuseOf, featuresOf, isDisabled } from "./cases/excuses.ts";
import { type ChangedFile, readInventories } from "./cases/inventory.ts";
import { readRemovedCode } from "./cases/removed-code.ts";
import { sightOf } from "./cases/sight.ts";
import { copyOfAny, freshCases, lostCases, pairCases } from "./cases/successors.ts";
import type { TestCase } from "./cases/test-case.ts";
import { readSource } from "./code/source.ts";
import type { Finding } from "./finding.ts";
import type { Step } from "./gates/steps.ts";
import { addedMarkers } from "./markers/added.ts";
import { mayHoldCases } from "./test-files.ts";
import { without } from "./without.ts";

/** Tests that a change deletes, empties, hides or skips. `steps` gives what the checks run after it. */
export async function guardTests(changes: Changes, steps: () => Promise<Step[]>): Promise<Finding[]> {
  const files = await Promise.all(
    changes.files
      .filter(({ path, oldPath }) => [path, oldPath].some(mayHoldCases))
      .map((file) => readInventories(file, changes)),
  );
  const pairs = pairCases(files);
  const moved = [...pairs].filter(([old, heir]) => old.path !== heir.path);
  const staysInSight = sightOf(moved.length > 0 ? await steps() : []);
  const hidden = moved.filter(([old, heir]) => !staysInSight(old.path, heir.path));
  return [
    ...(await losses(files, pairs, changes)),
    ...hidden.map(([old, heir]) =>
      about(old, "delete", `Tests moved from ${old.path} to ${heir.path}, where the test runner does not look.`),
    ),
    ...[...pairs]
      .filter(([old, heir]) => !old.isSpelledAs(heir) && isEmptied(old, heir))
      .map(([old, heir]) => about(old, "remove cases", `${describe(heir)} no longer checks anything.`)),
    ...addedMarkers(files, pairs),
    ...(await droppedModules(changes)),
  ];
}

async function losses(files: ChangedFile[], pairs: Map<TestCase, TestCase>, changes: Changes): Promise<Finding[]> {
  const unpaired = files.filter(({ before }) => before.cases.some((old) => !pairs.has(old)));
  if (unpaired.length === 0) return [];
  const fresh = freshCases(files, pairs);
  const losing = unpaired
    .map((file) => ({ file, lost: lostCases(file, pairs, fresh) }))
    .filter(({ lost }) => lost.length > 0);
  if (losing.length === 0) return [];
  const removed = await readRemovedCode(changes);
  const hasRunningCopy = copyOfAny(files.flatMap(({ after }) => after.cases).filter((test) => !isDisabled(test)));
  return losing.flatMap(({ file, lost }) => {
    const excuses = new Map(lost.map((test) => [test, excuseOf(test, file, hasRunningCopy, removed)]));
    return [...excuses].flatMap(([test, excuse]) => {
      const alike = lost.filter((other) => excuses.get(other) === excuse);
      return lossOf(test, alike, file).map((finding) => ({
        ...finding,
        excuse,
        waivedBy: [...finding.waivedBy, ...featuresOf(test, file, removed)],
      }));
    });
  });
}

/** One sentence serves all of `lost`, but each case is waived by itself. */
function lossOf(test: TestCase, lost: TestCase[], file: ChangedFile): Finding[] {
  const { path } = test;
  if (file.status === "renamed" && !mayHoldCases(file.path)) {
    return [about(test, "delete", `Tests moved from ${path} to ${file.path}, where the test runner does not look.`)];
  }
  const remaining = file.after.cases.filter(({ name, content }) => name !== "" || content.asserts);
  // A script of assertions may be rewritten as cases.
  if (test.name === "" && remaining.length > 0) return [];
  const names = lost.map(({ name }) => `"${oneLine(name, 80)}"`);
  const what = test.name === "" ? "" : `${count(names.length, "test case")}: ${shortList(names)}`;
  if (file.status === "deleted") return [about(test, "delete", `${path} was deleted${what && `, with ${what}`}.`)];
  if (remaining.length === 0)
    return [about(test, "delete", `${path} has no tests left${what && `; it lost ${what}`}.`)];
  return [about(test, "remove cases", `${path} lost ${what}.`)];
}

function isEmptied({ content: old }: TestCase, { content: heir }: TestCase): boolean {
  if (heir.defused && !old.defused) return true;
  if (old.names.length > 0 && heir.names.length === 0) return true;
  // A new name may be a helper that asserts.
  return old.asserts && !heir.asserts && heir.names.every((name) => old.names.includes(name));
}

/** Cargo compiles a file of tests only while a `mod` line names it. */
async function droppedModules(changes: Changes): Promise<Finding[]> {
  const modules = (path: string, text = ""): string[] =>
    readSource(path, text).code.match(/(?<=\bmod )\w*tests?(?=;)/g) ?? [];
  const findings: Finding[] = [];
  for (const { path, status } of changes.files) {
    if (status !== "modified" || !path.endsWith(".rs")) continue;
    for (const name of without(modules(path, await changes.before(path)), modules(path, await changes.after(path)))) {
      const isGone = changes.files.some(
        (file) => file.status !== "modified" && file.oldPath.match(`\\b${name}(/mod)?\\.rs$`),
      );
      if (!isGone) findings.push(about({ path, name }, "remove cases", `${path} no longer declares \`mod ${name}\`.`));
    }
  }
  return findings;
}
