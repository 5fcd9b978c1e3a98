import { isDeepStrictEqual } from "node:util";
import { storyToAes } from "./formats/write.ts";
import { type BacklogDocument, isAddedByUser, type Story } from "./model.ts";
import { parseBacklog } from "./parse.ts";

/** The user's version of a backlog, with what ARC has noted in the branch's since both were `base`: passes, skips, feedback and new stories. */
export function withProgress(mine: Buffer, onBranch: Buffer, base: Buffer | undefined, file: string): Buffer {
  const read = (bytes: Buffer): BacklogDocument => parseBacklog(bytes, file);
  return carryProgress(read(mine), read(onBranch), base && read(base)).bytes;
}

/** Whether `withProgress` carries over all that the branch has changed. */
export function hasOnlyProgress(onBranch: Buffer, base: Buffer, file: string): boolean {
  const [now, old] = [parseBacklog(onBranch, file), parseBacklog(base, file)];
  return isDeepStrictEqual(carryProgress(old, now, old).backlog, now.backlog);
}

function carryProgress(
  mine: BacklogDocument,
  onBranch: BacklogDocument,
  base: BacklogDocument | undefined,
): BacklogDocument {
  const byId = (document?: BacklogDocument): Map<string, Story> =>
    new Map(document?.backlog.stories.map((story) => [story.id, story]));
  const [own, old] = [byId(mine), byId(base)];
  const { stories } = onBranch.backlog;
  let document = mine;
  for (const { id, passes, skipped, feedback } of stories.filter((story) => own.has(story.id))) {
    const before = old.get(id) ?? { passes: false, skipped: false, feedback: [] as string[] };
    const news = feedback.filter((text) => !before.feedback.includes(text));
    for (const text of news) document = document.withFeedback(id, text);
    if (passes && (!before.passes || news.length > 0)) document = document.withPassed(id);
    if (skipped !== before.skipped) document = document.withSkipped(id, skipped);
  }
  const isNew = (story: Story): boolean => (base ? !old.has(story.id) : !!story.addedBy || isAddedByUser(story));
  return document.withStories(stories.filter((story) => !own.has(story.id) && isNew(story)).map(storyToAes));
}
