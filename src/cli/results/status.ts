import { loadOverview, type Overview, type StoryOverview } from "../../feature/overview.ts";
import { type FeatureOption, openFeature } from "../../feature/select.ts";
import { countEach, oneLine } from "../../text/format.ts";
import { attentionParagraphs, headline, nextStep } from "../../views/summary.ts";
import { renderTable } from "../../views/table.ts";
import { print, printJson } from "../output.ts";
import { withWaysOn } from "./ways-on.ts";

export async function status(file: string | undefined, options: FeatureOption & { json?: boolean }): Promise<void> {
  const repository = await openFeature(options, file);
  const overview = await loadOverview(repository, file);
  if (options.json) return printJson(asJson(overview));
  const shown = await withWaysOn(repository, overview, file);
  print(`${renderStatus(shown)}\n\nNext: ${nextStep(shown)}`);
}

export function renderStatus(overview: Overview): string {
  const rows = overview.stories.map((story) => [
    story.story.id,
    story.state,
    oneLine(story.story.title, 40),
    remark(story),
  ]);
  return [
    headline(overview),
    renderTable(["Story", "State", "Title", "Proof"], rows),
    ...attentionParagraphs(overview),
  ].join("\n\n");
}

function remark({ state, proofs, behind }: StoryOverview): string {
  if (behind !== undefined) return `(behind ${behind})`;
  if (state !== "passed") return "";
  const kinds = proofs.map(({ proof }) => proof);
  return countEach(["command", "judged", "unverified"], kinds) || "no criteria";
}

function asJson({
  backlog,
  branch,
  stories,
  review,
  knownFailures,
  dueGates,
  staleFiles,
  killedIn,
  name,
  isRunning,
  checkout,
  upstream,
}: Overview): object {
  return {
    project: backlog.project,
    feature: backlog.branchName,
    branch: branch ?? null,
    base: upstream ? { name: upstream.name, behind: upstream.behind } : null,
    draft: backlog.draft,
    name,
    running: isRunning ?? false,
    killed: killedIn !== undefined,
    checkout,
    stories: stories.map(({ story: { id, title }, state, proofs, flags, commit, reason, question, ref, behind }) => ({
      id,
      title,
      state,
      criteria: proofs.map(({ criterion, proof, evidence, tests = [] }) => ({
        text: criterion,
        proof,
        evidence,
        tests,
      })),
      flags,
      commit,
      reason,
      question,
      ref,
      behind,
    })),
    knownFailures: knownFailures && {
      failing: knownFailures.failing.map(({ label }) => label),
      mended: knownFailures.mended.map(({ label }) => label),
    },
    dueGates,
    staleFiles,
    review: { state: review.state, findings: review.findings },
  };
}
