import type { Changes } from "../../git/changes.ts";
import type { Verification } from "../../journal/records.ts";
import type { StoryRun } from "../../story/story-run.ts";
import { shortList } from "../../text/format.ts";
import { pathMatcher } from "../../text/globs.ts";
import { waitsForEnd } from "../../verify/end-proof.ts";
import { touchedPaths } from "../../verify/screen.ts";

/** Why work must wait for the user's approval, as far as is known. */
export function reasonToHold(
  { context: { config }, start }: StoryRun,
  { changes, verification }: { changes: Changes; verification?: Verification },
): string | undefined {
  if (start.isApproved || start.usersWorkSince) return undefined;
  const sensitive = touchedPaths(changes).filter(pathMatcher(config.paths.askFirst));
  const { proofs = [], flags = [] } = (config.verify.unverified === "hold" && verification) || {};
  const reasons = [
    ...(sensitive.length > 0 ? [`It changes ${shortList(sensitive)}, under paths.askFirst.`] : []),
    ...proofs
      .filter((proof) => proof.proof === "unverified" && !waitsForEnd(proof))
      .map(({ criterion }) => `"${criterion}" could not be verified.`),
    ...flags.filter(({ confirmed }) => !confirmed).map(({ text }) => `Nobody confirmed this flag: ${text}.`),
  ];
  return reasons.join(" ") || undefined;
}
