import { askAgent } from "../../agents/caller.ts";
import { readFindings } from "../../agents/reply.ts";
import { fitBriefing } from "../../context/briefing.ts";
import { readDiff } from "../../context/diff.ts";
import { addFixStories, type Fix } from "../../feature/fix-stories.ts";
import {
  type ReviewScope,
  type ReviewState,
  reviewScope,
  reviewState,
  seriousFindings,
} from "../../feature/review-scope.ts";
import type { Finding } from "../../journal/records.ts";
import type { Run } from "../../story/context.ts";

const ASKINGS = 2;

/** The change that is up for review, and what the journal says of it. `--base` holds until another is given. */
export async function reviewStatus({
  main,
  feature,
  history,
  config,
  defaultRef,
  base,
}: Run): Promise<ReviewScope & { state: ReviewState }> {
  const { git, tip } = main.workspace;
  const scope = await reviewScope(
    git,
    tip,
    base ?? history.review.last?.base ?? defaultRef,
    feature.name,
    feature.backlogPath,
  );
  return {
    ...scope,
    state:
      scope.fingerprint === undefined
        ? "clean"
        : reviewState(history.review, scope.fingerprint, feature.stories, config.review.minSeverity),
  };
}

/** Has a new session review the branch, and gives the state that this leaves. */
export async function review(run: Run, { from, fingerprint = "" }: ReviewScope): Promise<ReviewState> {
  const { bus, history, config, base } = run;
  bus.emit({ event: "review_started", round: history.review.rounds + 1 });
  for (let asking = 0; asking < ASKINGS; asking++) {
    const details = readFindings(await askReviewer(run, from, asking > 0));
    if (!details) continue;
    const findings = seriousFindings(details, config.review.minSeverity).length;
    bus.emit({ event: "review_completed", findings, details, fingerprint, base: base ?? history.review.last?.base });
    return findings > 0 ? "findings" : "clean";
  }
  bus.emit({ event: "review_failed", reason: "The reviewer was asked twice, and gave no readable list of findings." });
  return "unfinished";
}

/** Turns the last review's findings into stories, and gives their ids. */
export async function planReviewFixes(run: Run): Promise<string[]> {
  const findings = seriousFindings(run.history.review.last?.details ?? [], run.config.review.minSeverity);
  const story_ids = await addFixStories(run, "review", findings.map(fixFor));
  run.bus.emit({ event: "review_fixes_planned", story_ids });
  return story_ids;
}

async function askReviewer(run: Run, from: string, complaint: boolean): Promise<unknown> {
  const { feature, templates, config, bus } = run;
  const { workspace, env } = run.main;
  const leftOut = feature.stories
    .filter(({ passes }) => !passes)
    .map(({ id }) => id)
    .join(", ");
  const prompt = async ({ window }: { window: number }): Promise<string> => {
    const diff = await readDiff(workspace.git, from, workspace.tip, feature.backlogPath, window);
    const render = (values: object, shown?: object): string =>
      templates.render("review", {
        ...values,
        leftOut,
        complaint,
        diff: shown,
        minSeverity: config.review.minSeverity,
      });
    const { values, steps } = await fitBriefing(feature.briefing, window, undefined, render);
    if (steps.length > 0) bus.emit({ event: "context_shortened", steps });
    return render(values, diff);
  };
  const { reply } = await askAgent(run, {
    role: "review",
    route: { tier: "strong" },
    cwd: workspace.root,
    env,
    prompt,
  });
  await workspace.restore(workspace.tip);
  return reply;
}

function fixFor({ title, severity, file, line, detail, acceptanceCriteria }: Finding): Fix {
  const place = file ? ` in ${file}${line ? `:${line}` : ""}` : "";
  return {
    title,
    description: `The review found a fault of ${severity} severity${place}. ${detail}`.trim(),
    ...(severity === "critical" ? { riskLevel: "critical" } : {}),
    acceptanceCriteria: acceptanceCriteria.length > 0 ? acceptanceCriteria : [`This is fixed: ${title}`],
  };
}
