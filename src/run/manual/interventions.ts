import path from "node:path";
import type { Story } from "../../backlog/model.ts";
import { type OpenedBacklog, openBacklog } from "../../backlog/open.ts";
import { loadConfig } from "../../config/load.ts";
import { addDecisions } from "../../context/decisions.ts";
import { withoutOwnFiles } from "../../context/diff.ts";
import { answerAsDecision } from "../../context/story-values.ts";
import { uncommitted } from "../../feature/own-files.ts";
import type { Repository } from "../../git/repository.ts";
import { withPathsFrom } from "../../git/trees.ts";
import type { EventBus } from "../../journal/bus.ts";
import { journalPath } from "../../journal/file.ts";
import { History, type StoryHistory } from "../../journal/history.ts";
import { readText, writeAtomically } from "../../os/files.ts";
import { PATHS } from "../../os/layout.ts";
import { ArcError } from "../../text/errors.ts";
import { shellWord } from "../../text/format.ts";
import { mask } from "../../text/secrets.ts";
import { chooseBranch } from "../../workspace/branch.ts";
import { commitTree } from "../../workspace/saved-work.ts";
import { refuseOperationInProgress, refuseUncommitted } from "../start/checkout.ts";
import { openBus } from "../start/control.ts";
import { findStory } from "../start/preflight.ts";

interface OpenStory extends AsyncDisposable {
  opened: OpenedBacklog;
  story: Story;
  history: StoryHistory;
  bus: EventBus;
}

/** Records the answer to a story's question, or sends held work back with a remark. Like all here, it needs the lock. */
export async function answerStory(repository: Repository, id: string, text: string): Promise<void> {
  await using subject = await openStory(repository, id);
  const { story, history, bus } = subject;
  const { stop } = history;
  if (story.passes || stop?.event !== "story_waiting")
    throw new ArcError(`${id} is not waiting for an answer. \`arc status\` shows what is.`);
  if (text.trim() === "")
    throw new ArcError(`The answer is empty. Give it after the id: arc answer ${shellWord(id)} "…"`);
  const answer = { question: stop.question?.text ?? stop.reason, answer: mask(text.trim()) };
  const log = path.join(repository.root, PATHS.decisions);
  writeAtomically(log, addDecisions(readText(log), bus.feature, id, [answerAsDecision(answer)]));
  bus.emit({ event: "question_answered", story_id: id, ...answer });
}

export async function skipStory(repository: Repository, id: string, skipped: boolean): Promise<void> {
  await using subject = await openStory(repository, id);
  const { opened, story, bus } = subject;
  if (story.passes && skipped)
    throw new ArcError(`${id} has passed, so there is nothing to skip. \`arc revert ${shellWord(id)}\` takes it out.`);
  if (story.skipped === skipped) return;
  saveBacklog(repository, opened, opened.document.withSkipped(id, skipped).bytes);
  bus.emit({ event: "story_skipped", story_id: id, skipped });
}

/** Brings a story's set-aside work into the working tree, unstaged. Gives the paths, and those that conflict. */
export async function restoreStory(
  repository: Repository,
  id: string,
): Promise<{ ref: string; paths: string[]; conflicts: string[] }> {
  const { git } = repository;
  await using subject = await openStory(repository, id);
  const { opened, history } = subject;
  const { work } = history;
  if (!work || !(await git.resolve(work.ref)))
    throw new ArcError(`${id} has no work set aside. \`git for-each-ref refs/arc\` lists all that is kept.`);
  await refuseOperationInProgress(repository);
  refuseUncommitted((await uncommitted(repository, opened)).others);
  const paths = await git.changedPaths(`${work.ref}^`, work.ref, withoutOwnFiles(opened.path));
  if (paths.length === 0) throw new ArcError(`The work of ${id} changes no file, so there is nothing to restore.`);
  const conflicts = await git.applyChange(await withoutOwnChanges(repository, work.ref, opened.path));
  await git.run("reset", "--quiet");
  return { ref: work.ref, paths, conflicts };
}

/** Releases a draft backlog. Says whether it was one. */
export async function approveBacklog(repository: Repository): Promise<{ path: string; wasDraft: boolean }> {
  const opened = await openBacklog(repository);
  const wasDraft = opened.document.backlog.draft;
  if (wasDraft) saveBacklog(repository, opened, opened.document.withApproval().bytes);
  return { path: opened.path, wasDraft };
}

async function openStory(repository: Repository, id: string): Promise<OpenStory> {
  const opened = await openBacklog(repository);
  const { branchName, stories } = opened.document.backlog;
  const branch = await chooseBranch(repository.git, branchName);
  if (branch.ahead)
    throw new ArcError(
      `This feature's work is on ${branch.name}. Go there first: git switch ${shellWord(branch.name)}`,
    );
  const story = findStory(stories, id, opened.path);
  const bus = openBus(repository, branchName, loadConfig(repository.root));
  const history = new History(journalPath(repository), branchName).story(id);
  return { opened, story, bus, history, [Symbol.asyncDispose]: () => bus.close() };
}

function saveBacklog({ root }: Repository, opened: OpenedBacklog, bytes: Buffer): void {
  if (opened.displaces)
    throw new ArcError(`${opened.path} holds another feature's backlog. Start this one with \`arc run\` first.`);
  writeAtomically(path.join(root, opened.path), bytes);
}

// What a kill left may hold an agent's edits to the backlog.
async function withoutOwnChanges(repository: Repository, ref: string, backlogPath: string): Promise<string> {
  const tree = await withPathsFrom(repository, ref, `${ref}^`, [PATHS.folder, backlogPath]);
  return commitTree(repository.git, tree, [`${ref}^`], "Work");
}
