import { oneLine } from "../../../text/format.ts";
import { about, describe } from "../cases/case-findings.ts";
import type { ChangedFile } from "../cases/inventory.ts";
import type { TestCase } from "../cases/test-case.ts";
import type { Finding } from "../finding.ts";
import { without } from "../without.ts";
import { disables, isConditional } from "./find.ts";

/** The skips, expected failures and focuses that a change adds. `pairs` gives what each old case became. */
export function addedMarkers(files: ChangedFile[], pairs: Map<TestCase, TestCase>): Finding[] {
  const ancestors = new Map([...pairs].map(([old, heir]) => [heir, old]));
  // A marked suite may move to another file.
  const released = files.flatMap(({ before, after }) => without(before.markers, after.markers));
  return files.flatMap(({ path, before, after }) => {
    // A case that is rewritten under another title may keep its marker.
    const inherited = before.cases.filter((old) => !pairs.has(old)).flatMap(({ markers }) => markers);
    const reachesOldCase = (label: string): boolean =>
      after.cases.some((test) => {
        const old = ancestors.get(test);
        return old !== undefined && without(test.suiteMarkers, old.suiteMarkers).includes(label);
      });
    return [
      ...after.cases.flatMap((test) => {
        const old = ancestors.get(test);
        const had = old ? [...old.markers, ...old.suiteMarkers.filter((label) => released.includes(label))] : inherited;
        return without(test.markers, had)
          .filter((label) => !(old?.markers.some(disables) && isConditional(label)))
          .flatMap((label) => markerFinding(test, label, old === undefined));
      }),
      ...without(without(after.markers, before.markers), released).flatMap((label) =>
        markerFinding({ path, name: "" }, label, !reachesOldCase(label)),
      ),
    ];
  });
}

function markerFinding(test: Pick<TestCase, "path" | "name">, label: string, isNew: boolean): Finding[] {
  if (isNew && isOrdinaryWhenNew(label)) return [];
  const finding = about(
    test,
    "skip",
    `${describe(test)} gained the marker ${spelled(label)}, which skips tests or hides their failure.`,
  );
  // A test that needs a tool or a platform hides nothing that ran before.
  return [isNew && isConditional(label) ? { ...finding, excuse: "it is on new tests only" } : finding];
}

/** A new test may expect a panic or end its own process, and a new Go file may be meant for one platform. */
function isOrdinaryWhenNew(label: string): boolean {
  return /should_panic|[eE]xit\(|build (?!ignore)/.test(label);
}

/** An attribute is found by its opening alone, and is shown closed. */
function spelled(label: string): string {
  return oneLine(label).replace(/^#?!?\[\w+(?![\w(=]|.*\])/, "$&]");
}
