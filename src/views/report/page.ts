import Mustache from "mustache";
import type { StoryOverview } from "../../feature/overview.ts";
import type { StoryMetrics } from "../../journal/metrics.ts";
import { formatDuration, formatShare, formatSpendCost, formatSpendTokens } from "../../text/figures.ts";
import { count, printable } from "../../text/format.ts";
import { mask } from "../../text/secrets.ts";
import { contextChart, MOST_BARS, spendChart, timelineChart } from "./charts.ts";
import { dependencyGraph } from "./graph.ts";
import { outcomeOf, unverifiedCount } from "./outcome.ts";
import type { Report } from "./report.ts";
import { STYLE } from "./style.ts";
import {
  coverageTable,
  criteriaTable,
  decisionsTable,
  findingsTable,
  keyFigures,
  modelsTable,
  remarksOn,
  type Table,
} from "./tables.ts";
import { PAGE, PARTS } from "./template.ts";

const MOST_UNFOLDED = 12;
const BADGE_COLUMNS = new Set(["Proof", "Weakest proof", "Status"]);

/** One HTML page that needs no script, no other file and no network. */
export function renderPage(report: Report): string {
  const { backlog, timeline, metrics } = report;
  const figures = new Map([...metrics.stories].map((story) => [story.id, story]));
  const view = {
    style: STYLE,
    project: backlog.project,
    feature: backlog.branchName,
    branch: report.branch !== backlog.branchName && report.branch,
    description: backlog.description,
    ...outcomeOf(report),
    figures: keyFigures(report),
    graph: dependencyGraph(report.stories),
    timeline: timelineChart(timeline),
    context: contextChart(timeline, report.rotateAt),
    rotations: timeline.rotations.length > 0 && count(timeline.rotations.length, "rotation"),
    spend: metrics.totals.tokens > 0 && spendView(report),
    stories: report.stories.map((story, index) => storyView(report, story, index, figures.get(story.story.id))),
    coverage: tableView(coverageTable(report)),
    decisions: tableView(decisionsTable(report)),
    findings: tableView(findingsTable(report)),
    noFindings: report.review.state === "clean" ? "The review found nothing." : "No findings are on record.",
  };
  return Mustache.render(PAGE, view, PARTS, { escape: escapeHtml });
}

function spendView(report: Report): object {
  const { totals, byModel, byRole, failedAttempts, stories } = report.metrics;
  const inDollars = totals.costUsd !== null && totals.costUsd > 0;
  const byStory = [
    ...[...stories].map((story) => ({ ...story, name: story.id })),
    // With these, the bars add up to the total.
    ...byRole
      .filter(({ name }) => name === "review" || name === "plan")
      .map((role) => ({ ...role, name: `(${role.name})` })),
  ];
  return {
    unit: inDollars ? "Cost" : "Tokens",
    byStory: byStory.length > 0 && spendChart(byStory, inDollars),
    storyNote: byStory.length > MOST_BARS && `the ${MOST_BARS} largest`,
    byModel: spendChart(byModel, inDollars),
    models: tableView(modelsTable(report)),
    refused:
      failedAttempts.attempts > 0 &&
      (inDollars ? formatSpendCost(failedAttempts) : `${formatSpendTokens(failedAttempts)} tokens`),
    cached: formatShare(totals.cacheHitRate ?? 0),
  };
}

function storyView(report: Report, overview: StoryOverview, index: number, spent: StoryMetrics | undefined): object {
  const { story, state, commit, account, verification } = overview;
  const remarks = remarksOn(overview);
  const unverified = unverifiedCount(overview);
  const refusals = report.timeline.refusals.get(story.id) ?? [];
  const facts = [
    commit && `Commit ${commit.slice(0, 7)}`,
    story.dependsOn.length > 0 && `Depends on ${story.dependsOn.join(", ")}`,
    spent?.models.length && `Built with ${spent.models.join(", then ")}`,
    verification?.gates.length && `Gates passed: ${verification.gates.join(", ")}`,
    verification?.redProof === "failed_without_change" && "Its new tests fail without its change",
  ];
  return {
    index,
    id: story.id,
    title: story.title,
    state,
    unverified,
    unfolded: report.stories.length <= MOST_UNFOLDED || remarks.length > 0,
    spent: spent
      ? [count(spent.attempts, "attempt"), formatDuration(spent.timeMs), `${formatSpendTokens(spent)} tokens`]
          .concat(spent.costUsd === null ? [] : formatSpendCost(spent))
          .join(" · ")
      : "",
    description: story.description,
    summary: account?.summary,
    facts: facts.filter(Boolean).join(" · "),
    remarks,
    refusals: refusals.map(({ attempt, reason }) => `Attempt ${attempt} was refused: ${reason}`),
    criteria: tableView(criteriaTable(overview)),
  };
}

function tableView({ head, rows }: Table): object | false {
  const cellsOf = (row: string[]): object[] =>
    row.map((text, at) => ({ text, badge: BADGE_COLUMNS.has(head[at] ?? "") }));
  return rows.length > 0 && { head, rows: rows.map((row) => ({ cells: cellsOf(row) })) };
}

/** Every value passes through here. Mustache's own escaping would also hide each `/` and `=` from a search. */
function escapeHtml(value: unknown): string {
  return mask(printable(String(value))).replace(/[&<>"']/g, (character) => Mustache.escape(character));
}
