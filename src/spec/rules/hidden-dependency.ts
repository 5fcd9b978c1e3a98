import type { Story } from "../../backlog/model.ts";
import type { StoryFinding } from "../finding.ts";

export function hiddenDependencyRule(stories: readonly Story[]): (story: Story) => StoryFinding[] {
  const open = stories.filter((story) => !story.passes).sort((a, b) => a.priority - b.priority || 0);
  const turns = new Map(open.map(({ id }, turn) => [id, turn]));
  return (story) => {
    const text = [story.description, ...story.acceptanceCriteria.map(({ text }) => text)].join("\n");
    const later = (text.match(/[A-Za-z]+-\d+/g) ?? []).filter(
      (id) => (turns.get(id) ?? -1) > (turns.get(story.id) ?? 0) && !story.dependsOn.includes(id),
    );
    return [...new Set(later)].map((id) => ({
      rule: "hidden-dependency",
      severity: "warning",
      story: story.id,
      message: `The story relies on ${id}, which runs later.`,
      suggestion: `Add "${id}" to dependsOn.`,
    }));
  };
}
