import type { Story } from "../../backlog/model.ts";
import type { Config } from "../../config/schema.ts";
import { criterionFor, type Fix } from "../../feature/fix-stories.ts";
import type { Slot } from "../../story/slot.ts";
import { ArcError, EXIT } from "../../text/errors.ts";
import {
  type Check,
  type CheckResult,
  describeFailures,
  describeResult,
  isEndGate,
} from "../../verify/checks/check.ts";
import { listFailures } from "../../verify/checks/known-failures.ts";
import type { Run } from "../run.ts";
import type { SlotPool } from "../schedule/slot-pools.ts";
import { bisect, type Cause } from "./bisect.ts";
import { commitKnownFailures, warnOfTolerated } from "./known.ts";

type Mending = Pick<Run, "branch" | "checks" | "bus">;

export interface FinalRules {
  /** Another round of fix stories is allowed. */
  mayAddMore: boolean;
  baseline: Config["baseline"];
}

interface Places {
  slots: SlotPool;
  /** When the gates fail there too. */
  clean: Slot | undefined;
}

/** Traces each end gate's failure, and adds a story to mend it. Gives `again` when it has only recorded known failures. */
export async function handleRedEndGates(
  run: Mending,
  red: readonly CheckResult[],
  { slots, clean }: Places,
  { mayAddMore, baseline }: FinalRules,
): Promise<"again" | undefined> {
  const { branch, bus } = run;
  if (!mayAddMore) {
    throw new ArcError(
      `After two rounds of fixes, a gate still fails at the end.\n\n${describeFailures(red)}\n\nMend that, then \`arc run\`.`,
      EXIT.failed,
    );
  }
  const fixes: Fix[] = [];
  for (const failure of red) {
    bus.inform(`At the end, the gate ${describeResult(failure)}. Looking for the story that caused that.`);
    // A clean checkout gets each commit's own dependencies, but may lack what the gate needs on any commit.
    const there = clean && (await bisect(run, clean, failure));
    const cause = there?.kind === "commit" ? there : await slots.lend((slot) => bisect(run, slot, failure));
    if (cause.kind === "base" && baseline !== "fix") return tolerateOrStop(run, failure, cause.result, baseline);
    fixes.push(fixFor(branch.feature.stories, failure, cause));
  }
  const ids = await branch.addFixStories("regression", fixes);
  for (const [index, { title }] of fixes.entries()) bus.warn(`Added ${ids[index]}: ${title}.`);
  return undefined;
}

/** Whether the user has skipped the story that was to mend an end gate. */
export function isDismissed(stories: readonly Story[], gate: Check): boolean {
  return (
    isEndGate(gate) &&
    stories.some(({ addedBy, skipped, title }) => addedBy && skipped && title.startsWith(`${titleFor(gate)},`))
  );
}

/** An end gate has no baseline, so only now does it show that it was red before the feature. */
async function tolerateOrStop(
  run: Mending,
  failure: CheckResult,
  atBase: CheckResult,
  baseline: Config["baseline"],
): Promise<"again"> {
  const { checks, branch } = run;
  const list = checks.known ?? listFailures(branch.feature.name, []);
  const { failing } = listFailures(branch.feature.name, [atBase]);
  const isUnrecorded = ![...list.failing, ...list.mended].some(({ gate }) => gate === failure.check.name);
  const canRecord = isUnrecorded && failing.length > 0;
  if (canRecord && (checks.known || baseline === "known")) {
    await commitKnownFailures(run, { ...list, failing: [...list.failing, ...failing] });
    warnOfTolerated(run, failing);
    return "again";
  }
  throw new ArcError(
    `The gate ${failure.check.name} fails at the end, and before the feature too, so no story caused that.\n\n${describeFailures([failure])}\n\n` +
      "Mend it yourself and `arc run`, or choose:\n" +
      (canRecord ? "  arc run --baseline known   the tests that failed before the feature are tolerated\n" : "") +
      "  arc run --baseline fix     a story mends it",
    baseline === "defer" ? EXIT.failed : EXIT.badInput,
  );
}

function fixFor(stories: readonly Story[], failure: CheckResult, cause: Cause): Fix {
  const { check } = failure;
  const acceptanceCriteria = [criterionFor(`The gate ${check.name} passes`, check)];
  const output = describeFailures([failure]);
  if (cause.kind === "base") {
    const description = `This gate failed before any work on the feature. Mend the cause, and change nothing else.\n\n${output}`;
    return { title: `${titleFor(check)}, which was red before the feature`, description, acceptanceCriteria };
  }
  const { commit, storyId, reverted } = cause.culprit;
  const short = commit.slice(0, 12);
  if (reverted !== undefined) {
    const description = `This gate runs only at the end. It first fails in this way where the owner took ${reverted} out, which \`git show ${short}\` prints. Mend the cause, and do not build ${reverted} again.\n\n${output}`;
    return { title: `${titleFor(check)}, which the revert of ${reverted} broke`, description, acceptanceCriteria };
  }
  const story = stories.find(({ id }) => id === storyId);
  return {
    title: `${titleFor(check)}, which ${storyId ?? `the commit ${short}`} broke`,
    description:
      `This gate runs only at the end. It first fails in this way with ${story ? `${story.id} (${story.title})` : "a commit"}, ` +
      `which \`git show ${short}\` prints. Mend the cause, and keep what that and later stories built.\n\n${output}`,
    acceptanceCriteria,
  };
}

function titleFor({ name }: Check): string {
  return `Mend the gate ${name}`;
}
