import path from "node:path";
import type { BacklogDocument } from "../../backlog/model.ts";
import { type OpenedBacklog, openBacklog } from "../../backlog/opening/open.ts";
import type { Config } from "../../config/schema.ts";
import { addDecisions } from "../../context/decisions.ts";
import { answerAsDecision } from "../../context/story-values.ts";
import { type BranchCopy, readBranchCopy } from "../../feature/beside/branch-copy.ts";
import { loadFeatureConfig } from "../../feature/beside/config.ts";
import { metadataCommitMessage } from "../../feature/commits/commit-message.ts";
import { signsCommits } from "../../git/commits.ts";
import type { Repository } from "../../git/repository.ts";
import { withEntries } from "../../git/trees.ts";
import type { Listener } from "../../journal/bus.ts";
import { journalPath } from "../../journal/file.ts";
import { History } from "../../journal/history.ts";
import { readText, writeAtomically } from "../../os/files.ts";
import { pathsBeside } from "../../os/layout.ts";
import { decodeLosslessly } from "../../text/bytes.ts";
import { ArcError } from "../../text/errors.ts";
import { shellWord } from "../../text/format.ts";
import { chooseBranch } from "../../workspace/branch.ts";
import { worktreeOfBranch } from "../../workspace/worktrees.ts";
import { openBus } from "../start/control.ts";
import type { OrderSite } from "./carry-out.ts";

/** The feature while no run is going: in the checkout's files, or on its branch if it is built in a worktree. It needs the lock. */
export async function openIdleSite(repository: Repository): Promise<OrderSite & AsyncDisposable> {
  const copy = await readBranchCopy(repository);
  const config = await loadFeatureConfig(repository, copy);
  const opened = copy?.opened ?? (await openInCheckout(repository));
  const { branchName } = opened.document.backlog;
  const bus = openBus(repository, branchName, config);
  const history = new History(journalPath(repository), branchName);
  bus.listen(history);
  if (!copy) bus.listen(answerLogger(repository, opened.path));
  const site = {
    bus,
    history,
    backlogPath: opened.path,
    document: opened.document,
    async save({ document, title }: { document: BacklogDocument; title: string }) {
      if (copy) await commitBacklog(repository, config, copy, document, title);
      else saveBacklog(repository, opened, document);
      site.document = document;
    },
    [Symbol.asyncDispose]: () => bus.close(),
  };
  return site;
}

/** The checkout's backlog, unless the feature's work is on another branch. */
export async function openInCheckout(repository: Repository): Promise<OpenedBacklog> {
  const copy = await readBranchCopy(repository);
  const opened = copy?.opened ?? (await openBacklog(repository));
  const { name, ahead } = await chooseBranch(repository.git, opened.document.backlog.branchName, copy?.note.branch);
  if (ahead) throw new ArcError(`This feature's work is on ${name}. Go there first: git switch ${shellWord(name)}`);
  return opened;
}

export function saveBacklog({ root }: Repository, opened: OpenedBacklog, { bytes }: BacklogDocument): void {
  if (opened.displaces)
    throw new ArcError(`${opened.path} holds another feature's backlog. Start this one with \`arc run\` first.`);
  writeAtomically(path.join(root, opened.path), bytes);
}

/** Elsewhere, an answer reaches the decision log with its story's commit. */
function answerLogger({ root }: Repository, backlogPath: string): Listener {
  const log = path.join(root, pathsBeside(backlogPath).decisions);
  return {
    onEvent(event) {
      if (event.event !== "question_answered") return;
      writeAtomically(log, addDecisions(readText(log), event.feature, event.story_id, [answerAsDecision(event)]));
    },
  };
}

// No hook runs: that would take a worktree with everything installed, for one file of ARC's own.
async function commitBacklog(
  repository: Repository,
  config: Config,
  { note }: BranchCopy,
  { bytes }: BacklogDocument,
  title: string,
): Promise<void> {
  const { git } = repository;
  const other = await worktreeOfBranch(repository, note.branch);
  if (other)
    throw new ArcError(
      `${note.branch} is checked out in ${other}. Give this order there, or switch to another branch there.`,
    );
  const ref = `refs/heads/${note.branch}`;
  const tip = await git.run("rev-parse", ref);
  const id = await git.with({ input: decodeLosslessly(bytes) }).run("hash-object", "-w", "--stdin");
  const tree = await withEntries(repository, tip, [{ path: note.backlogPath, entry: { mode: "100644", id } }]);
  const signs = await signsCommits(git);
  const input = metadataCommitMessage(config.commit.message, note.feature, title);
  const commit = await git
    .with({ input, usesTerminal: signs })
    .run("commit-tree", ...(signs ? ["-S"] : []), "-p", tip, tree);
  await git.run("update-ref", "-m", "arc", ref, commit, tip);
}
