import { featureCommits, readStoryCommit } from "../../feature/commit-message.ts";
import { readChanges } from "../../git/changes.ts";
import { decide } from "../../story/attempt.ts";
import type { Run } from "../../story/context.ts";
import { StoryRun } from "../../story/story-run.ts";
import { ArcError, EXIT, type ExitCode } from "../../text/errors.ts";
import { shellWord } from "../../text/format.ts";
import { forkPoint } from "../../workspace/branch.ts";
import { KeptIndex } from "../../workspace/kept-index.ts";
import { land } from "../land.ts";
import { findStory } from "../start/preflight.ts";

const ACCOUNT = { summary: "Done by hand, and checked with `arc accept`.", decisions: [] };

/** Takes the user's own work on a story through the checks, and lands it. If it fails them, their files and index stay as they were. */
export async function acceptStory(run: Run, id: string): Promise<ExitCode> {
  const { feature, main, repository } = run;
  const { workspace } = main;
  const story = findStory(feature.stories, id, feature.backlogPath);
  if (story.passes)
    throw new ArcError(
      `${id} has passed already. To check it anew, set its "passes" to false in ${feature.backlogPath}.`,
    );
  const usersIndex = new KeptIndex(repository, "users-index");
  usersIndex.keep();
  const tree = await workspace.capture();
  const storyRun = new StoryRun(run, main, story);
  try {
    storyRun.base = await startOfUsersWork(run);
    const all = await readChanges(workspace.git, storyRun.base, tree);
    const result = await decide(
      storyRun,
      { ...all, files: all.files.filter(({ path }) => !feature.owns(path)) },
      ACCOUNT,
      true,
    );
    const refusal = result.kind === "refused" ? result : await land(run, storyRun, result);
    if (!refusal) return EXIT.ok;
    const waiver = refusal.layer === "guard" ? " If the change is meant, list the file under the story's `allow`." : "";
    const advice = `Your files are as you left them. Mend that, then \`arc accept ${shellWord(id)}\` again.${waiver}`;
    throw new ArcError(
      [`${id} does not pass. ${refusal.reason}`, refusal.detail, advice].filter(Boolean).join("\n"),
      EXIT.failed,
    );
  } finally {
    storyRun.meter.dispose();
    if (storyRun.isInFlight) {
      await workspace.restore(tree);
      usersIndex.putBack();
      storyRun.finish();
    }
  }
}

// The user may have committed their work already: all since the last story, or since the branch began, counts.
async function startOfUsersWork({ main: { workspace }, feature, defaultRef }: Run): Promise<string> {
  const { git, tip } = workspace;
  const commits = await featureCommits(git, tip, feature.name);
  const lastStory = commits.find(({ message }) => readStoryCommit(message))?.commit;
  return lastStory ?? (defaultRef && (await forkPoint(git, defaultRef, tip))) ?? commits.at(-1)?.commit ?? tip;
}
