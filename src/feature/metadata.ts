import fs from "node:fs";
import path from "node:path";
import type { OpenedBacklog } from "../backlog/open.ts";
import { emptyDecisionLog, featureOfLog } from "../context/decisions.ts";
import { renderFeatureContext } from "../context/feature-context.ts";
import type { Git } from "../git/git.ts";
import { readStatus, stage } from "../git/status.ts";
import { readBytes, readText, writeAtomically } from "../os/files.ts";
import { PATHS, safeName } from "../os/layout.ts";
import { writeBeside } from "../os/write-beside.ts";
import { uncommitted } from "../run/start/checkout.ts";
import type { Engine } from "../run/start/control.ts";
import type { Run } from "../story/context.ts";
import { commit, commitRefused } from "../workspace/commit.ts";
import { metadataCommitMessage } from "./commit-message.ts";

export type Committer = Engine & Pick<Run, "commitRunsPrograms">;

/** Brings ARC's own files up to date for a feature, and commits them with the user's edits to them. */
export async function prepareFeature(engine: Committer, opened: OpenedBacklog): Promise<void> {
  const { repository, bus } = engine;
  const inRoot = (file: string): string => path.join(repository.root, file);
  const update = (file: string, content: Buffer): void => {
    if (!readBytes(inRoot(file))?.equals(content)) writeAtomically(inRoot(file), content);
  };
  const archive = (name: string, content: Buffer | string, what: string): void => {
    const file = writeBeside(repository.root, `${PATHS.archive}/${name}`, content);
    bus.inform(`${what} moved to ${file}.`);
  };
  const { backlog, bytes } = opened.document;
  if (opened.displaces) archive("aes.json", opened.displaces, `The backlog that was in ${opened.path}`);
  update(opened.path, bytes);

  const decisions = readText(inRoot(PATHS.decisions));
  const owner = decisions && featureOfLog(decisions);
  const isAnothers = decisions && owner && owner !== backlog.branchName;
  if (isAnothers)
    archive(`DECISIONS-${safeName(owner.replace(/\W+/g, "-"))}.md`, decisions, `The decision log of ${owner}`);
  if (isAnothers || !decisions) update(PATHS.decisions, Buffer.from(emptyDecisionLog(backlog.branchName)));
  update(PATHS.featureContext, Buffer.from(renderFeatureContext(backlog, readText(inRoot(PATHS.featureContext)))));

  // These three are committed even where the user ignores them: a fresh clone needs them.
  const { own } = await uncommitted(repository, opened);
  // A journal that was once committed leaves git here. The next event brings the file back from its spare.
  if (own.includes(PATHS.journal)) fs.rmSync(inRoot(PATHS.journal), { force: true });
  await commitMetadata(
    engine,
    [...new Set([...own, opened.path, PATHS.decisions, PATHS.featureContext])],
    isAnothers || !decisions ? `Prepare ${backlog.branchName}` : "Update the backlog and ARC's files",
  );
}

/** Commits some of ARC's own files alone, if they differ from HEAD. */
export async function commitMetadata(
  { repository, config, bus, signal, commitRunsPrograms }: Committer,
  files: readonly string[],
  title: string,
): Promise<void> {
  const { git } = repository;
  // A formatter among the hooks may refuse once, having changed the files.
  for (let tries = 1; ; tries++) {
    await stage(git, files);
    const paths = (await readStatus(git)).staged.filter((file) => files.includes(file));
    if (paths.length === 0) return;
    const message = metadataCommitMessage(config.commit.message, bus.feature, title);
    const result = await commit(repository, {
      message,
      paths,
      only: true,
      runsPrograms: commitRunsPrograms(),
      timeoutMs: config.timeouts.gate,
      signal,
    });
    if (result.made) return commitRunsPrograms() ? settleAfterHooks(git, paths) : undefined;
    const wasReformatted = (await readStatus(git)).edited.some((file) => paths.includes(file));
    if (tries > 1 || !wasReformatted) throw commitRefused(`ARC's own files (${paths.join(", ")})`, result.output);
  }
}

// With `--only`, what a hook staged is in the commit but not in the index. A commit that a hook emptied is dropped.
async function settleAfterHooks(git: Git, paths: readonly string[]): Promise<void> {
  const committed = await git.changedPaths("HEAD^", "HEAD");
  if (committed.length === 0) await git.run("reset", "--soft", "HEAD^");
  else
    await git
      .with({ input: [...new Set([...paths, ...committed])].join("\0") })
      .run("--literal-pathspecs", "reset", "--quiet", "--pathspec-from-file=-", "--pathspec-file-nul");
}
