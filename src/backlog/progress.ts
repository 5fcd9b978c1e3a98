import type { BacklogDocument, Story } from "./model.ts";
import { parseBacklog } from "./parse.ts";

/** The user's version of a backlog, with the passes and the feedback that the branch's has. */
export function withProgress(mine: Buffer, onBranch: Buffer, file: string): Buffer {
  const there = new Map(parseBacklog(onBranch, file).backlog.stories.map((story) => [story.id, story]));
  const document = parseBacklog(mine, file);
  return document.backlog.stories.reduce((next, story) => catchUp(next, story, there.get(story.id)), document).bytes;
}

function catchUp(document: BacklogDocument, mine: Story, there: Story | undefined): BacklogDocument {
  if (!there) return document;
  const caughtUp = there.feedback
    .filter((text) => !mine.feedback.includes(text))
    .reduce((next, text) => next.withFeedback(mine.id, text), document);
  const hasPassed = there.passes && mine.feedback.every((text) => there.feedback.includes(text));
  return hasPassed && (!mine.passes || caughtUp !== document) ? caughtUp.withPassed(mine.id) : caughtUp;
}
