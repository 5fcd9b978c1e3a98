import path from "node:path";
import * as z from "zod";
import type { OpenedBacklog } from "../../backlog/opening/open.ts";
import { readBytes } from "../../os/files.ts";
import { pathsBeside } from "../../os/layout.ts";
import { decodeText } from "../../parse/decode.ts";
import { ArcError } from "../../text/errors.ts";
import { mask } from "../../text/secrets.ts";
import type { CheckResult } from "./check.ts";
import { failedTests, findKnown, hasRun, knownTestSchema, testLabel } from "./failures.ts";

const testSchema = z.object({ gate: z.string(), ...knownTestSchema.shape, label: z.string() });
const listSchema = z.object({ feature: z.string(), failing: z.array(testSchema), mended: z.array(testSchema) });

/** The tests that failed at a feature's base. A test only ever moves from `failing` to `mended`. */
export type KnownFailures = z.infer<typeof listSchema>;

/** Undefined when there is no list, or when it is another feature's. */
export function parseKnownFailures(
  bytes: Buffer | undefined,
  file: string,
  feature: string,
): KnownFailures | undefined {
  if (!bytes) return undefined;
  try {
    const list = listSchema.parse(JSON.parse(decodeText(bytes).text));
    return list.feature === feature ? list : undefined;
  } catch {
    throw new ArcError(
      `${file} is not a list that ARC wrote. Take it back from git, or delete it and record it anew with \`arc run --baseline known\`.`,
    );
  }
}

export function readKnownFailures(
  root: string,
  { path: backlogPath, document }: OpenedBacklog,
): KnownFailures | undefined {
  const file = pathsBeside(backlogPath).knownFailures;
  return parseKnownFailures(readBytes(path.join(root, file)), file, document.backlog.branchName);
}

export function knownFailuresText(list: KnownFailures): string {
  return `${JSON.stringify(list, null, 2)}\n`;
}

export function listFailures(feature: string, gates: readonly CheckResult[]): KnownFailures {
  const failing = gates.flatMap(({ check, tests }) =>
    failedTests(tests).map((test) => ({
      gate: check.name,
      id: test.id,
      name: mask(test.name),
      label: testLabel(test),
    })),
  );
  return { feature, failing, mended: [] };
}

/** The list without what these gates show to pass. It is the same list if that is nothing. */
export function withoutMended(list: KnownFailures, gates: readonly CheckResult[]): KnownFailures {
  const mended = new Set(
    gates.flatMap(({ check, isGreen, tests = [] }) => {
      const known = list.failing.filter(({ gate }) => gate === check.name);
      const found = findKnown(known, tests);
      // A file that did not load stood for its tests. Any other absent test may only not have been reached.
      const hasLoaded = (file: string): boolean => tests.some((test) => test.file === file && hasRun(test));
      return known.filter((test) =>
        found.has(test) ? found.get(test)?.status === "passed" : isGreen || hasLoaded(test.label),
      );
    }),
  );
  if (mended.size === 0) return list;
  return { ...list, failing: list.failing.filter((test) => !mended.has(test)), mended: [...list.mended, ...mended] };
}

/** Ends the evidence for a `verify` that is a gate with known failures, which only the judge can decide. */
export const KNOWN_RED = "(its command fails, for known failures alone)";
