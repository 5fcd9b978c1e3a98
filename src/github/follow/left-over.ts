import type { StoryOverview } from "../../feature/overview.ts";
import { EXIT, type ExitCode } from "../../text/errors.ts";
import { answerFor } from "./replies.ts";
import type { Answer, Paired } from "./request.ts";

export const ANSWERED: Record<Answer, string> = {
  fixed: "it is fixed",
  objection: "the agent objects",
  failed: "its fix failed",
};

/** Once ARC has no step left: a sentence for all that is still open, and the exit code for `--once`. */
export function leftOver(
  requests: readonly Paired[],
  stories: readonly StoryOverview[],
): { notes: string[]; exitCode: ExitCode } {
  const notes: string[] = [];
  const unsettled: Answer[] = [];
  for (const { story, thread, label, url, answer: posted } of requests.filter(({ isOpen }) => isOpen)) {
    const answer = posted ?? (story && answerFor(story));
    const id = story?.story.id;
    if (story?.state === "skipped")
      notes.push(`ARC leaves ${label}, since ${id} is skipped. \`arc skip --undo ${id}\` brings it back: ${url}`);
    else if (answer === "fixed") {
      if (thread && !thread.isResolved)
        notes.push(`ARC has dealt with ${label}, and its thread is open. Only a new reply there is new work: ${url}`);
    } else if (answer) {
      unsettled.push(answer);
      notes.push(`It takes a person to settle ${label}, since ${ANSWERED[answer]}: ${url}`);
    } else if (story?.state === "passed")
      notes.push(`ARC cannot answer ${label}, since this clone has no commit of ${id}. Is it shallow? ${url}`);
  }
  const held = stories.filter(({ story, state, question }) => story.addedBy && state === "waiting" && !question);
  notes.push(...held.map(({ story }) => `${story.id} waits for \`arc approve ${story.id}\`.`));
  const isWaiting = unsettled.length + held.length > 0;
  return { notes, exitCode: unsettled.includes("failed") ? EXIT.failed : isWaiting ? EXIT.waiting : EXIT.ok };
}
