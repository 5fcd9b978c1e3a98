import { type Backlog, isOpen, type Story } from "../backlog/model.ts";
import type { StoryFinding } from "./finding.ts";
import { lintCriteria } from "./rules/criteria.ts";
import { hiddenDependencyRule } from "./rules/hidden-dependency.ts";
import { lintRisk } from "./rules/risk.ts";
import { lintSize } from "./rules/size.ts";

/** What will make the open stories run badly. A story that passed or was skipped is past advice. */
export function lintBacklog({ stories }: Backlog): (StoryFinding & { subject: Story })[] {
  const rules = [lintCriteria, lintSize, lintRisk, hiddenDependencyRule(stories)];
  return stories
    .filter((story) => isOpen(story) && !story.addedBy)
    .flatMap((story) => rules.flatMap((rule) => rule(story)).map((finding) => ({ ...finding, subject: story })));
}
