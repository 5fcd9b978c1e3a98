import { parseBacklog } from "./parse.ts";

/** The user's version of a backlog, with the stories marked that have passed in the branch's. */
export function withProgress(mine: Buffer, onBranch: Buffer, file: string): Buffer {
  const passed = new Set(
    parseBacklog(onBranch, file)
      .backlog.stories.filter(({ passes }) => passes)
      .map(({ id }) => id),
  );
  const document = parseBacklog(mine, file);
  return document.backlog.stories
    .filter(({ id, passes }) => !passes && passed.has(id))
    .reduce((next, { id }) => next.withPassed(id), document).bytes;
}
