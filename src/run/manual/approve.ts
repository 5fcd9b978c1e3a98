import { findStory } from "../../backlog/model.ts";
import { approvableWork } from "../../feature/orders/effect.ts";
import { runStory } from "../../story/run-story.ts";
import { ArcError, EXIT, type ExitCode } from "../../text/errors.ts";
import { shellWord, shortList } from "../../text/format.ts";
import { landOn } from "../land/land.ts";
import type { Run } from "../run.ts";

/** Lands work that waits for approval, or that only a guard refused. The other checks still decide, and no implementer is called. */
export async function approveStory(run: Run, id: string): Promise<ExitCode> {
  const { feature, history, main } = run;
  const story = findStory(feature.stories, id, feature.backlogPath);
  const { stop } = history.story(id);
  const { ref, account, verification } = approvableWork(story, history.story(id));
  if (!(await main.workspace.git.resolve(ref)))
    throw new ArcError(
      `The work of ${id} was in ${ref}, which is gone. \`arc run\` builds the story again, after \`arc answer\` if it waits.`,
    );
  const conflicts = await main.workspace.apply(ref);
  if (conflicts.length > 0) throw outdated(id, conflicts, stop?.event === "story_waiting");
  const start = { handedIn: { account, verification, alreadyDone: true }, isApproved: true };
  const outcome = await runStory(run, main, story, start, { land: landOn(run) });
  return outcome.kind === "passed" ? EXIT.ok : EXIT.failed;
}

function outdated(id: string, conflicts: readonly string[], isHeld: boolean): ArcError {
  const word = shellWord(id);
  const byAgent = isHeld ? `\`arc answer ${word} "Resolve the conflicts"\` sends it back` : "`arc run` gives the story";
  return new ArcError(
    `The branch has moved on, and the work of ${id} conflicts with it in ${shortList(conflicts)}.\n` +
      `${byAgent} to the agent. Or resolve it yourself: \`arc restore ${word}\`, then \`arc accept ${word}\`.`,
    EXIT.failed,
  );
}
