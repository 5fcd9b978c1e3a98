import Mustache from "mustache";
import { count } from "../../../text/format.ts";
import type { Code } from "../code/code.ts";
import { keyOf } from "../code/excerpts.ts";
import { coverageOf } from "../facts.ts";
import { placeOf, STATUSES, type TrackedFinding } from "../findings.ts";
import { type Outcome, outcomeOf } from "../outcome.ts";
import type { Report } from "../report.ts";
import { changeView } from "./change.ts";
import { PAGE_WIDTH, PHONE_WIDTH } from "./chart.ts";
import { contextChart, timelineChart } from "./charts.ts";
import { firstScreen } from "./first-screen.ts";
import { dependencyGraph } from "./graph.ts";
import { badge, Html, toMarkup } from "./html.ts";
import { Links } from "./links.ts";
import { PARTS } from "./parts.ts";
import { shareRoom } from "./room.ts";
import { spendView } from "./spend.ts";
import { excerptView, type Sources, storyView } from "./story.ts";
import { STYLE } from "./style.ts";
import { PAGE } from "./template.ts";

const MOST_BYTES = 1_900_000;
const SMALLEST_SCALE = 0.01;

/** One HTML page that needs no script, no other file and no network. Its content is cut until it fits, and says so. */
export function renderPage(report: Report, code: Code, madeAt: Date): string {
  const { backlog, timeline, metrics } = report;
  const links = new Links(report);
  const outcome = outcomeOf(report);
  // Each is drawn twice, since one that is scaled down to a phone cannot be read.
  const chart = (draw: (width: number) => string | undefined): Html | undefined =>
    links.inChart([PAGE_WIDTH, PHONE_WIDTH].map(draw).join("") || undefined);
  const frame = {
    style: new Html(STYLE),
    project: backlog.project,
    feature: backlog.branchName,
    branch: report.branch !== backlog.branchName && report.branch,
    tip: code.tip?.slice(0, 7),
    madeAt: { iso: madeAt.toISOString(), text: `${madeAt.toISOString().slice(0, 16).replace("T", " ")} UTC` },
    graph: dependencyGraph(report, links),
    timeline: chart((width) => timelineChart(timeline, width)),
    context: chart((width) => contextChart(timeline, report.rotateAt, width)),
    rotations: timeline.rotations.length > 0 && count(timeline.rotations.length, "rotation"),
    spend: metrics.totals.tokens > 0 && spendView(report, links),
  };
  for (let scale = 1; ; scale /= 3) {
    const room = shareRoom(report, code, scale);
    const view = { ...frame, ...contentOf({ report, code, links, room }, outcome) };
    const page = Mustache.render(PAGE, view, PARTS, { escape: (value) => toMarkup(value, room.longestText) });
    if (Buffer.byteLength(page) <= MOST_BYTES || scale < SMALLEST_SCALE) return page;
  }
}

function contentOf(sources: Sources, outcome: Outcome): object {
  const { report, code, links, room } = sources;
  const say = (text: string | undefined): Html | undefined => links.prose(text, room.longestText);
  const spent = new Map([...report.metrics.stories].map((story) => [story.id, story]));
  return {
    description: say(report.backlog.description),
    outcome: firstScreen(sources, outcome),
    stories: report.stories.map((each) => {
      const needs = outcome.needs.filter(({ about }) => "storyId" in about && about.storyId === each.story.id);
      return storyView(sources, each, needs, spent.get(each.story.id));
    }),
    others: code.others.map((change) => ({ subject: change.subject, change: changeView(change, room) })),
    findings: outcome.findings.map((finding, index) => findingView(sources, finding, index)),
    noFindings: report.review.state === "clean" ? "The review found nothing." : "No findings are on record.",
    coverage: coverageOf(report).map(({ id, text, proof, storyIds }, index) => {
      return { index, id, text: say(text), proof: badge(proof), stories: links.stories(storyIds) };
    }),
    decisions: report.decisions.map(({ story, decision, rationale }) => {
      return { story: links.story(story), decision: say(decision), rationale: say(rationale) };
    }),
  };
}

function findingView({ report, code, links, room }: Sources, finding: TrackedFinding, index: number): object {
  const { title, status, severity, detail, file = "", line = 0, reviews, fixIds } = finding;
  const place = { commit: code.tip ?? "", path: file, line };
  const isQuoted = reviews.includes(report.review.rounds.length) && code.excerpts.has(keyOf(place));
  const facts = [
    severity && `Severity ${severity}${file && !isQuoted ? `, in ${placeOf(finding)}` : ""}.`,
    reviews.length > 0 && `From review ${reviews.join(", and again from review ")}.`,
    STATUSES[status],
  ];
  return {
    index,
    title,
    status: badge(status, status === "open" ? "bad" : undefined),
    facts: facts.filter(Boolean).join(" "),
    fixes: links.stories(fixIds),
    detail: links.prose(detail, room.longestText),
    excerpt: isQuoted && excerptView(place, code),
  };
}
