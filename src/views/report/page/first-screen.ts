import { FLAG_DENIED } from "../../../verify/refusal.ts";
import { keyFigures } from "../facts.ts";
import { firstWays, type Need } from "../needs.ts";
import { MOST_NAMED, type Outcome } from "../outcome.ts";
import type { RefusedWork } from "../timeline.ts";
import { badge } from "./html.ts";
import { link } from "./links.ts";
import { needDetails, type Sources } from "./story.ts";

const MOST_UNFOLDED = 6;
const MOST_NEEDS = 200;
const MOST_CAUGHT = 3;
// The story has the rest.
const LONGEST_TEXT = 400;

/** Whether the feature is ready, what needs a person, and which shortcuts were caught. */
export function firstScreen(sources: Sources, { verdict, tone, headline, needs, caveats }: Outcome): object {
  const { report, links } = sources;
  const views = needs.slice(0, MOST_NEEDS).map((need) => needView(need, sources));
  const caught = report.stories.flatMap(({ story: { id } }) =>
    (report.timeline.refusals.get(id) ?? [])
      .filter(isShortcut)
      .slice(0, 1)
      .map(({ attempt, reason }) => ({
        story: link(`${links.anchorOf(id)}-attempts`, attempt === undefined ? id : `${id}, attempt ${attempt}`),
        reason: links.prose(reason, LONGEST_TEXT / 2),
        id,
      })),
  );
  return {
    verdict,
    tone,
    headline,
    figures: keyFigures(report),
    needs: views.slice(0, MOST_UNFOLDED),
    moreNeeds: needs.length > MOST_UNFOLDED && {
      amount: needs.length - MOST_UNFOLDED,
      needs: views.slice(MOST_UNFOLDED),
      unlisted: needs.length > MOST_NEEDS && needs.length - MOST_NEEDS,
    },
    caught: caught.slice(0, MOST_CAUGHT),
    moreCaught: links.stories(
      caught.slice(MOST_CAUGHT).map(({ id }) => id),
      MOST_NAMED,
    ),
    caveats: caveats.map(({ text, storyIds = [] }) => ({
      text: links.prose(text, sources.room.longestText),
      stories: links.stories(storyIds, MOST_NAMED),
    })),
    hasNotes: caught.length + caveats.length > 0,
  };
}

function needView(need: Need, { links, room }: Sources): object {
  const { label, kind, about, title } = need;
  const target =
    "storyId" in about
      ? link(links.anchorOf(about.storyId) ?? "stories", `${about.storyId} ${title}`)
      : link("finding" in about ? `finding-${about.finding}` : about.section, title);
  const longestText = "section" in about ? room.longestText : Math.min(LONGEST_TEXT, room.longestText);
  const details = needDetails({ ...need, ways: firstWays(need) }, links, { ...room, longestText });
  return { label: badge(label, kind === "fault" ? "bad" : "warn"), target, ...details };
}

/** Work that cheated a check, as against work that merely failed one. */
function isShortcut({ layer, reason }: RefusedWork): boolean {
  return layer === "guard" || layer === "paths" || (layer === "judge" && reason.includes(FLAG_DENIED));
}
