import { readFindings } from "../agents/findings.ts";
import type { Fix } from "../feature/fix-stories.ts";
import {
  type ReviewScope,
  type ReviewState,
  reviewScope,
  reviewState,
  seriousFindings,
} from "../feature/review-scope.ts";
import type { Finding } from "../journal/records.ts";
import { reviewPrompt } from "./review-prompt.ts";
import type { Run } from "./run.ts";

const ASKINGS = 2;

type Reviewing = Pick<Run, "config" | "bus" | "history" | "templates" | "agents" | "branch" | "main" | "reviewBase">;

/** The change that is up for review, and what the journal says of it. `--base` holds until another is given. */
export async function reviewStatus({
  branch,
  history,
  config,
  reviewBase,
}: Reviewing): Promise<ReviewScope & { state: ReviewState }> {
  const { feature, workspace, tip, defaultRef } = branch;
  const base = reviewBase ?? history.review.last?.base ?? defaultRef;
  const scope = await reviewScope(workspace.git, tip, base, feature.name, feature.backlogPath);
  return {
    ...scope,
    state:
      scope.fingerprint === undefined
        ? "clean"
        : reviewState(history.review, scope.fingerprint, feature.stories, config.review.minSeverity),
  };
}

/** Has a new session review the branch, and gives the state that this leaves. */
export async function review(run: Reviewing, { from, fingerprint = "" }: ReviewScope): Promise<ReviewState> {
  const { bus, history, config, reviewBase: base } = run;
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
export async function planReviewFixes(run: Reviewing): Promise<string[]> {
  const findings = seriousFindings(run.history.review.last?.details ?? [], run.config.review.minSeverity);
  const story_ids = await run.branch.addFixStories("review", findings.map(fixFor));
  run.bus.emit({ event: "review_fixes_planned", story_ids });
  return story_ids;
}

async function askReviewer(run: Reviewing, from: string, complaint: boolean): Promise<unknown> {
  const { workspace, env } = run.main;
  const prompt = ({ window }: { window: number }): Promise<string> => reviewPrompt(run, from, complaint, window);
  return (await run.agents.ask({ role: "review", route: { tier: "strong" }, workspace, env, prompt })).reply;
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
