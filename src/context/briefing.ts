import { type Backlog, isOpen, type Story } from "../backlog/model.ts";
import { count } from "../text/format.ts";
import { decisionsToShow, readDecisions, withoutOldestDecisions } from "./decisions.ts";
import { featureNotes } from "./feature-context.ts";
import type { Manual } from "./manual.ts";
import { fieldsAsText, storyHeading, storyInFull } from "./story-values.ts";
import { fitsIn } from "./tokens.ts";

/** What a new session is told about the feature. */
export interface Briefing {
  manual: Manual | undefined;
  backlog: Backlog;
  backlogPath: string;
  featureContext: string;
  decisions: string;
  /** The titles of the repository's decision records. */
  adrs: string[];
}

export interface FittedText {
  text: string;
  /** What it was rendered from. */
  values: object;
  /** How it was shortened, a phrase a step. */
  steps: string[];
}

const SHARE_OF_WINDOW = 0.25;
const NEIGHBOURS = 20;

/** Renders a briefing, shortened in steps until it is within a quarter of the window. The manual and the constraints stay whole. */
export async function fitBriefing(
  briefing: Briefing,
  window: number,
  storyId: string | undefined,
  render: (values: object) => string,
): Promise<FittedText> {
  const { project, description, constraints, outOfScope, extra } = briefing.backlog;
  const { manual, featureContext, adrs, backlogPath } = briefing;
  const whole = {
    project,
    description,
    constraints,
    outOfScope,
    manual,
    adrs,
    backlogPath,
    backlogFields: fieldsAsText(extra),
  };
  let fitted: FittedText = { text: "", values: {}, steps: [] };
  for (const { steps, backlog, decisions, isPartial = false } of shortenings(briefing, storyId)) {
    const values = {
      ...whole,
      backlog: backlog.trim(),
      featureNotes: featureNotes(featureContext, isPartial),
      decisionLog: decisionsToShow(decisions),
      // The two files in full, for a user's own template.
      featureContext: featureContext.trim(),
      decisions: decisions.trim(),
    };
    fitted = { steps, values, text: render(values) };
    if (await fitsIn(fitted.text, window * SHARE_OF_WINDOW)) break;
  }
  return fitted;
}

function* shortenings(
  { backlog: { stories }, decisions }: Briefing,
  storyId: string | undefined,
): Generator<{ steps: string[]; backlog: string; decisions: string; isPartial?: boolean }> {
  const lineOf = (story: Story): string =>
    `- ${storyHeading(story)}${storyId === undefined ? "" : remarkOn(story, storyId)}`;
  // An implementer has what is built as code, and its own story further down.
  const inBrief = storyId === undefined ? [] : stories.filter((story) => !isOpen(story) || story.id === storyId);
  const inFull = storyId === undefined ? stories : stories.filter((story) => isOpen(story) && story.id !== storyId);
  yield {
    steps: [],
    backlog: [inBrief.map(lineOf).join("\n"), "", inFull.map(storyInFull).join("\n")].join("\n"),
    decisions,
  };

  const lines = stories.map(lineOf);
  let shortest = { steps: ["other stories to a line each"], backlog: lines.join("\n"), decisions };
  yield shortest;

  const rows = readDecisions(decisions).length;
  for (let kept = rows; kept > 0; ) {
    kept = Math.floor(kept / 2);
    const steps = [...shortest.steps.slice(0, 1), `the ${count(rows - kept, "oldest decision")} left out`];
    shortest = { ...shortest, steps, decisions: withoutOldestDecisions(decisions, rows - kept) };
    yield shortest;
  }

  if (lines.length <= 2 * NEIGHBOURS) return;
  const first = Math.max(0, stories.findIndex(({ id }) => id === storyId) - NEIGHBOURS);
  const near = lines.slice(first, first + 2 * NEIGHBOURS);
  const step = `${count(lines.length - near.length, "distant story")} left out`;
  yield {
    ...shortest,
    steps: [...shortest.steps, step],
    backlog: [...near, `- (${step})`].join("\n"),
    isPartial: true,
  };
}

function remarkOn({ id, passes, skipped }: Story, storyId: string): string {
  if (id === storyId) return " [yours]";
  return passes ? " [built]" : skipped ? " [skipped]" : "";
}
