import type { StoryOverview } from "../../../feature/overview.ts";
import type { StoryMetrics } from "../../../journal/metrics.ts";
import type { Flag, Proof } from "../../../journal/records.ts";
import { formatDuration, formatSpendCost, formatSpendTokens } from "../../../text/figures.ts";
import { count, shellWord } from "../../../text/format.ts";
import { suggest } from "../../suggest.ts";
import type { Change, Code } from "../code/code.ts";
import { keyOf, type Place, splitEvidence } from "../code/excerpts.ts";
import { type Line, linesWithin } from "../code/lines.ts";
import { findTest, flaggedHunks } from "../code/locate.ts";
import { remarksOn, stateWord } from "../facts.ts";
import type { Need } from "../needs.ts";
import type { Report } from "../report.ts";
import { changeView } from "./change.ts";
import { badge, type Html, output } from "./html.ts";
import { type Links, link } from "./links.ts";
import { listing } from "./listing.ts";
import type { Room } from "./room.ts";

/** What every part of the page is drawn from. */
export interface Sources {
  report: Report;
  code: Code;
  links: Links;
  room: Room;
}

const MOST_UNFOLDED = 5;

export function storyView(sources: Sources, overview: StoryOverview, needs: Need[], spent?: StoryMetrics): object {
  const { report, code, links, room } = sources;
  const { story, state, behind, account, verification, proofs, flags } = overview;
  const say = (text: string | undefined): Html | undefined => links.prose(text, room.longestText);
  const changes = code.changes.get(story.id) ?? [];
  const anchors = new Map<Line, string>();
  // This notes the lines that tests are linked to, so it comes before the changes.
  const criteria = proofs.map((proof, index) => criterionView(sources, overview, proof, index, anchors));
  const unverified = state === "passed" ? proofs.filter(({ proof }) => proof === "unverified").length : 0;
  const remarks = remarksOn(overview);
  const stop = state === "passed" ? undefined : needs[0];
  const facts = [
    spent?.models.length && `Model: ${spent.models.join(", then ")}.`,
    verification?.gates.length && `Gates passed: ${verification.gates.join(", ")}.`,
    verification?.redProof === "failed_without_change" && "Its new tests fail without its change.",
  ];
  return {
    anchor: links.anchorOf(story.id),
    id: story.id,
    title: story.title,
    state: badge(stateWord(report, overview)),
    marks: [
      ...(unverified > 0 ? [badge(`${unverified} unverified`, "warn")] : []),
      ...(flags.length > 0
        ? [badge(count(flags.length, "flag"), flags.every((flag) => flag.confirmed) ? "info" : "warn")]
        : []),
    ],
    unfolded: report.stories.length <= MOST_UNFOLDED || needs.length + flags.length + remarks.length > 0,
    spent: spent && spending(spent),
    description: say(story.description),
    summary: say(account?.summary),
    dependsOn: links.stories(story.dependsOn),
    behind: behind !== undefined && links.story(behind),
    facts: facts.filter(Boolean).join(" "),
    stop: stop && { ...needDetails(stop, links, room), tone: stop.kind === "fault" ? "bad" : "warn" },
    unskip: story.skipped && {
      command: suggest(`arc skip --undo ${shellWord(story.id)}`, report),
      effect: "brings it back",
    },
    remarks: remarks.map(say),
    flags: flags.map((flag, index) => flagView(sources, flag, index < room.mostItems ? changes : [])),
    criteria,
    attempts: attemptsView(sources, overview),
    changes: changes.map((change) => changeView(change, room, anchors)),
  };
}

export function needDetails({ reason, question, ways }: Need, links: Links, { longestText, mostItems }: Room): object {
  return {
    reason: links.prose(reason, longestText),
    options: question?.options.slice(0, mostItems).map((option) => links.prose(option, longestText)) ?? [],
    recommendation: links.prose(question?.recommendation, longestText),
    ways: ways.map(([command, effect]) => ({ command, effect: links.prose(effect, longestText) })),
  };
}

export function excerptView(place: Place, { excerpts }: Code): object {
  const excerpt = excerpts.get(keyOf(place));
  return {
    place: `${place.path}:${place.line}`,
    isRemoved: excerpt?.isRemoved,
    lines: excerpt && listing(excerpt.lines, { cited: place.line }),
    command: `git show ${shellWord(`${place.commit.slice(0, 12)}:${place.path}`)}`,
  };
}

function spending(spent: StoryMetrics): string {
  const figures = [
    count(spent.attempts, "attempt"),
    formatDuration(spent.timeMs),
    `${formatSpendTokens(spent)} tokens`,
  ];
  return [...figures, ...(spent.costUsd === null ? [] : [formatSpendCost(spent)])].join(" · ");
}

function flagView({ links, room }: Sources, { kind, text, confirmed }: Flag, changes: readonly Change[]): object {
  const isExpectation = kind === "old_test_fails" || kind === "test_not_run";
  const comparisons = flaggedHunks(text, changes).map(({ file, lines: all }) => {
    const lines = linesWithin(all, room.longestText);
    const side = (label: string, without: Line["kind"]): object => ({
      label,
      lines: lines.some(({ kind }) => kind !== without && kind !== "gap") && listing(lines, { without }),
    });
    const [before, after] = isExpectation ? ["Old expectation", "New expectation"] : ["Before", "After"];
    return {
      path: file.path,
      sides: [side(before, "added"), side(after, "removed")],
      isCut: lines.length < all.length,
    };
  });
  return {
    tone: confirmed ? "info" : "warn",
    label: confirmed ? "Flag, confirmed as what the story asks for" : "Flag that nobody confirmed",
    text: links.prose(text, room.longestText),
    comparisons,
  };
}

function criterionView(
  { code, links, room }: Sources,
  { story, state, commit }: StoryOverview,
  { criterion, proof, evidence, tests = [] }: Proof,
  index: number,
  anchors: Map<Line, string>,
): object {
  const kind = state === "passed" ? proof : "open";
  const cited = kind === "judged" && commit ? splitEvidence(evidence, commit) : { places: [], reason: evidence };
  const files = (code.changes.get(story.id) ?? []).toReversed().flatMap((change) => change.files);
  const testView = (name: string): object => {
    for (const file of files) {
      const line = findTest(name, room.lines.get(file) ?? []);
      if (!line) continue;
      if (!anchors.has(line)) anchors.set(line, `${links.anchorOf(story.id)}-test-${anchors.size}`);
      return { name: link(anchors.get(line) ?? "", name), place: `${file.path}:${line.number}` };
    }
    return { name, place: undefined };
  };
  return {
    proof: badge(kind),
    text: links.prose(criterion, room.longestText),
    covers: links.requirements(story.id, index),
    command: kind === "command" && evidence,
    reason: (kind === "judged" || kind === "unverified") && links.prose(cited.reason, room.longestText),
    tests: tests.slice(0, room.mostItems).map(testView),
    moreTests: tests.length > room.mostItems && tests.length - room.mostItems,
    excerpts: cited.places.slice(0, room.mostItems).map((place) => excerptView(place, code)),
  };
}

function attemptsView({ report, links, room }: Sources, { story, state }: StoryOverview): object | undefined {
  const all = report.timeline.refusals.get(story.id) ?? [];
  if (all.length === 0) return undefined;
  const refusals = all.slice(-room.mostItems).map(({ attempt, model, reason, detail }, index, shown) => ({
    label: attempt === undefined ? "The work was refused" : `Attempt ${attempt} was refused`,
    model,
    reason: links.prose(reason, room.longestText),
    output: detail?.trim() && output(detail, room.longestOutput),
    unfolded: state === "failed" && index === shown.length - 1,
  }));
  return {
    anchor: `${links.anchorOf(story.id)}-attempts`,
    earlier: all.length > refusals.length && all.length - refusals.length,
    refusals,
    command: suggest(`arc logs ${shellWord(story.id)}`, report),
  };
}
