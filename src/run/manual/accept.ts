import { findStory } from "../../backlog/model.ts";
import type { FeatureBranch } from "../../feature/branch.ts";
import { featureCommits, readRevertCommit, readStoryCommit } from "../../feature/commits/commit-message.ts";
import { withSyncedChanges } from "../../feature/commits/syncs.ts";
import { runStory } from "../../story/run-story.ts";
import { ArcError, EXIT, type ExitCode } from "../../text/errors.ts";
import { shellWord } from "../../text/format.ts";
import { forkPoint } from "../../workspace/branch.ts";
import { landOn } from "../land/land.ts";
import type { Run } from "../run.ts";

const HANDED_IN = {
  account: { summary: "Done by hand, and checked with `arc accept`.", decisions: [] },
  alreadyDone: true,
};

/** Takes the user's own work on a story through the checks, and lands it. If it fails them, their files and index stay as they were. */
export async function acceptStory(run: Run, id: string): Promise<ExitCode> {
  const { feature, branch, main } = run;
  const story = findStory(feature.stories, id, feature.backlogPath);
  if (story.passes)
    throw new ArcError(
      `${id} has passed already. To check it anew, set its "passes" to false in ${feature.backlogPath}.`,
    );
  await main.workspace.capture();
  const start = { handedIn: HANDED_IN, usersWorkSince: await startOfUsersWork(branch) };
  const outcome = await runStory(run, main, story, start, { land: landOn(run) });
  if (outcome.kind !== "refused") return EXIT.ok;
  const waiver = outcome.layer === "guard" ? " If the change is meant, list the file under the story's `allow`." : "";
  const advice = `Your files are as you left them. Mend that, then \`arc accept ${shellWord(id)}\` again.${waiver}`;
  throw new ArcError(
    [`${id} does not pass. ${outcome.reason}`, outcome.detail, advice].filter(Boolean).join("\n"),
    EXIT.failed,
  );
}

// The user may have committed their work already: all since the last story, or since the branch began, counts.
async function startOfUsersWork({ workspace: { git }, tip, feature, defaultRef }: FeatureBranch): Promise<string> {
  const commits = await featureCommits(git, tip, feature.name);
  const lastStory = commits.find(({ message }) => readStoryCommit(message) ?? readRevertCommit(message))?.commit;
  const start = lastStory ?? (defaultRef && (await forkPoint(git, defaultRef, tip))) ?? commits.at(-1)?.commit ?? tip;
  return withSyncedChanges(git, start, tip, feature.backlogPath);
}
