import path from "node:path";
import * as z from "zod";
import { readBytes } from "../../os/files.ts";
import { PATHS } from "../../os/layout.ts";
import { decodeText } from "../../parse/decode.ts";
import { ArcError } from "../../text/errors.ts";
import type { CheckResult } from "./check.ts";
import { failedTests, hasRun, testLabel } from "./failures.ts";

const testSchema = z.object({ gate: z.string(), id: z.string(), label: z.string() });
const listSchema = z.object({ feature: z.string(), failing: z.array(testSchema), mended: z.array(testSchema) });

/** The tests that failed at a feature's base. A test only ever moves from `failing` to `mended`. */
export type KnownFailures = z.infer<typeof listSchema>;

/** Undefined when there is no list, or when it is another feature's. */
export function parseKnownFailures(bytes: Buffer | undefined, feature: string): KnownFailures | undefined {
  if (!bytes) return undefined;
  try {
    const list = listSchema.parse(JSON.parse(decodeText(bytes).text));
    return list.feature === feature ? list : undefined;
  } catch {
    throw new ArcError(
      `${PATHS.knownFailures} is not a list that ARC wrote. Take it back from git, or delete it and record it anew with \`arc run --baseline known\`.`,
    );
  }
}

export function readKnownFailures(root: string, feature: string): KnownFailures | undefined {
  return parseKnownFailures(readBytes(path.join(root, PATHS.knownFailures)), feature);
}

export function knownFailuresText(list: KnownFailures): string {
  return `${JSON.stringify(list, null, 2)}\n`;
}

export function listFailures(feature: string, gates: readonly CheckResult[]): KnownFailures {
  const failing = gates.flatMap(({ check, tests }) =>
    failedTests(tests).map((test) => ({ gate: check.name, id: test.id, label: testLabel(test) })),
  );
  return { feature, failing, mended: [] };
}

/** The list without what these gates show to pass. It is the same list if that is nothing. */
export function withoutMended(list: KnownFailures, gates: readonly CheckResult[]): KnownFailures {
  const results = new Map(
    gates.map((gate) => [gate.check.name, { ...gate, byId: new Map(gate.tests?.map((test) => [test.id, test])) }]),
  );
  const mended = new Set(
    list.failing.filter(({ gate, id, label }) => {
      const { byId, isGreen, tests = [] } = results.get(gate) ?? {};
      const status = byId?.get(id)?.status;
      // A file that did not load stood for its tests. Any other absent test may only not have been reached.
      return status ? status === "passed" : isGreen || tests.some((test) => test.file === label && hasRun(test));
    }),
  );
  if (mended.size === 0) return list;
  return { ...list, failing: list.failing.filter((test) => !mended.has(test)), mended: [...list.mended, ...mended] };
}
