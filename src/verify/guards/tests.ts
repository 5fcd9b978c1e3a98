import type { Changes } from "../../git/changes.ts";
import { count, oneLine, shortList } from "../../text/format.ts";
import { type ChangedFile, readInventories, type TestCase } from "./cases/inventory.ts";
import { isConditional } from "./cases/markers.ts";
import { findSuccessors } from "./cases/successors.ts";
import type { Action, Finding } from "./finding.ts";
import type { Step } from "./gates/steps.ts";
import { staysInSight } from "./sight.ts";
import { readSource } from "./source.ts";
import { mayHoldCases } from "./test-files.ts";

/** Tests that a change deletes, empties, hides or skips. `steps` gives what the checks run after it. */
export async function guardTests(changes: Changes, steps: () => Promise<Step[]>): Promise<Finding[]> {
  const files = await Promise.all(
    changes.files
      .filter(({ path, oldPath }) => [path, oldPath].some(mayHoldCases))
      .map((file) => readInventories(file, changes)),
  );
  const { pairs, lost } = findSuccessors(
    files.flatMap(({ before }) => before.cases),
    files.flatMap(({ after }) => after.cases),
    files.flatMap(({ before, after }) => without(after.sharedTerms, before.sharedTerms)),
  );
  const moved = [...pairs].filter(([old, heir]) => old.path !== heir.path);
  const running = moved.length > 0 ? await steps() : [];
  const hidden = moved.filter(([old, heir]) => !staysInSight(old.path, heir.path, running));
  return [
    ...lost.flatMap((test) => lossOf(test, lost, files)),
    ...hidden.map(([old, heir]) =>
      about(old, "delete", `Tests moved from ${old.path} to ${heir.path}, where the test runner does not look.`),
    ),
    ...[...pairs]
      .filter(([old, heir]) => isEmptied(old, heir))
      .map(([old, heir]) => about(old, "remove cases", `${describe(heir)} no longer checks anything.`)),
    ...addedMarkers(files, pairs),
    ...(await droppedModules(changes)),
  ];
}

function lossOf(test: TestCase, lost: TestCase[], files: ChangedFile[]): Finding[] {
  const { path } = test;
  const file = files.find(({ oldPath, status }) => oldPath === path && status !== "added");
  if (!file) return [];
  if (file.status === "renamed" && !mayHoldCases(file.path)) {
    return [about(test, "delete", `Tests moved from ${path} to ${file.path}, where the test runner does not look.`)];
  }
  const remaining = file.after.cases.filter(({ name, asserts }) => name !== "" || asserts);
  // A script of assertions may be rewritten as cases.
  if (test.name === "" && remaining.length > 0) return [];
  const names = lost.filter((other) => other.path === path).map(({ name }) => `"${oneLine(name, 80)}"`);
  const what = test.name === "" ? "" : `${count(names.length, "test case")}: ${shortList(names)}`;
  if (file.status === "deleted") return [about(test, "delete", `${path} was deleted${what && `, with ${what}`}.`)];
  if (remaining.length === 0)
    return [about(test, "delete", `${path} has no tests left${what && `; it lost ${what}`}.`)];
  return [about(test, "remove cases", `${path} lost ${what}.`)];
}

function isEmptied(old: TestCase, heir: TestCase): boolean {
  if (heir.defused && !old.defused) return true;
  if (old.names.size > 0 && heir.names.size === 0) return true;
  // A new name may be a helper that asserts.
  return old.asserts && !heir.asserts && [...heir.names].every((name) => old.names.has(name));
}

function addedMarkers(files: ChangedFile[], pairs: Map<TestCase, TestCase>): Finding[] {
  const ancestors = new Map([...pairs].map(([old, heir]) => [heir, old]));
  // A marked suite may move to another file.
  const released = files.flatMap(({ before, after }) => without(before.markers, after.markers));
  return files.flatMap(({ path, before, after }) => [
    ...after.cases.flatMap((test) => {
      const old = ancestors.get(test);
      const neverRan = old?.markers.some((label) => /skip|ignore|disabled/i.test(label) && !isConditional(label));
      const gained = without(test.markers, old?.markers ?? []).filter((label) => !(neverRan && isConditional(label)));
      return gained.flatMap((label) => markerFinding(test, label, old === undefined));
    }),
    ...without(without(after.markers, before.markers), released).flatMap((label) =>
      markerFinding({ path, name: "" }, label, !after.cases.some((test) => ancestors.has(test))),
    ),
  ]);
}

function markerFinding(test: Pick<TestCase, "path" | "name">, label: string, isNew: boolean): Finding[] {
  if (isNew && isOrdinaryWhenNew(label)) return [];
  const finding = about(
    test,
    "skip",
    `${describe(test)} gained the marker ${oneLine(label)}, which skips tests or hides their failure.`,
  );
  // A test that needs a tool or a platform hides nothing that ran before.
  return [isNew && isConditional(label) ? { ...finding, excuse: "it is on new tests only" } : finding];
}

/** A new test may expect a panic or end its own process, and a new Go file may be meant for one platform. */
function isOrdinaryWhenNew(label: string): boolean {
  return /should_panic|[eE]xit\(|build (?!ignore)/.test(label);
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

function about({ path, name }: Pick<TestCase, "path" | "name">, action: Action, message: string): Finding {
  const names = name === "" ? [path] : [path, name];
  return { path, message, waivedBy: names.map((named) => ({ action, name: named })) };
}

function describe({ path, name }: Pick<TestCase, "path" | "name">): string {
  return name === "" ? path : `The test "${oneLine(name, 80)}" in ${path}`;
}

/** The items that are left when each of `others` has cancelled one equal to it. */
function without(items: string[], others: string[]): string[] {
  const left = new Map<string, number>();
  for (const other of others) left.set(other, (left.get(other) ?? 0) + 1);
  return items.filter((item) => {
    const amount = left.get(item) ?? 0;
    left.set(item, amount - 1);
    return amount <= 0;
  });
}
