import type { Gates } from "../../config/schema.ts";
import type { Changes } from "../../git/changes.ts";
import type { EventScope } from "../../journal/events.ts";
import type { Verification } from "../../journal/records.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import type { Check } from "../checks/check.ts";
import type { Checker } from "../checks/checker.ts";
import { addsTests } from "../guards/added-tests.ts";
import { isTestSupport } from "../guards/test-files.ts";

export interface RedProofInput {
  workspace: Workspace;
  checker: Checker;
  changes: Changes;
  base: string;
  /** Only those that pass with the whole change. */
  gates: Gates;
  criterionChecks: readonly Check[];
  scope: EventScope;
}

const PROSE = /\.(md|mdx|rst|adoc)$/i;
const SIDE_GATE = /lint|format|style|type/i;

/** Shows that a story's new tests fail without its other changes. Undefined when that does not apply. */
export async function proveRed(input: RedProofInput): Promise<Verification["redProof"]> {
  const { workspace, checker, changes } = input;
  const others = changes.files.filter(({ path }) => !isTestSupport(path) && !PROSE.test(path));
  // A build comes first, or the tests would run on what the whole change compiled to. A linter's failure would show nothing.
  const gates = Object.entries(input.gates).filter(([name]) => !SIDE_GATE.test(name));
  const checks = [
    ...gates.map(([name, command]) => ({ name, command })),
    ...input.criterionChecks.filter(runsTestOf(changes)),
  ];
  if (others.length === 0 || checks.length === 0 || !(await addsTests(changes))) return undefined;

  const { tree } = workspace;
  await workspace.revert(
    others.flatMap(({ path, oldPath }) => [...new Set([path, oldPath])]),
    input.base,
  );
  const { outcome } = await checker.thenCleanUp(async () => {
    for (const { name, command } of checks) {
      const { passed } = await checker.runOnce(
        { name: `red proof: ${name}`, command, expectFailure: true },
        input.scope,
      );
      if (!passed) return "failed_without_change" as const;
    }
    return "passed_without_change" as const;
  });
  await workspace.restore(tree);
  return outcome;
}

function runsTestOf({ files }: Changes): (check: Check) => boolean {
  const tests = files.map(({ path }) => path).filter(isTestSupport);
  return ({ command }) => tests.some((test) => command.includes(test));
}
