import { storyToAes } from "../../backlog/formats/write.ts";
import { ADDED_PREFIX, findStory, idsAfter, type NewStory, type Story } from "../../backlog/model.ts";
import type { Subject } from "./effect.ts";

/** A story as a person gives it. `id` and `dependsOn` relate it to the others that come with it. */
export type GivenStory = Pick<Story, "id" | "title" | "dependsOn"> & { fields: Record<string, unknown> };

export function asGiven(story: Story): GivenStory {
  return { id: story.id, title: story.title, dependsOn: story.dependsOn, fields: storyToAes(story) };
}

/** Stories that follow the backlog's own, with new ids. Each also depends on those in `after`. */
export function newStories(
  given: readonly GivenStory[],
  after: readonly string[],
  { document, backlogPath }: Subject,
): NewStory[] {
  const { stories } = document.backlog;
  for (const id of after) findStory(stories, id, backlogPath);
  const idAt = idsAfter(stories, ADDED_PREFIX);
  const newIds = new Map(given.map(({ id }, index) => [id, idAt(index)]));
  // Any priority would put them before a story that has none.
  const last = stories.reduce((most, { priority }) => Math.max(most, priority), 0);
  const lastGroup = stories.reduce((most, { parallelGroup = 0 }) => Math.max(most, parallelGroup), 0);
  return given.map(
    ({ title, dependsOn, fields: { id, priority, dependsOn: old, parallelGroup, ...fields } }, index) => {
      const needs = [...new Set([...after, ...dependsOn.flatMap((other) => newIds.get(other) ?? [])])];
      return {
        id: idAt(index),
        title,
        ...fields,
        ...(Number.isFinite(last) && { priority: last + index + 1 }),
        ...(typeof parallelGroup === "number" && { parallelGroup: lastGroup + parallelGroup }),
        ...(needs.length > 0 && { dependsOn: needs }),
        passes: false,
      };
    },
  );
}
