import fs from "node:fs";
import path from "node:path";
import { mergeBacklogBytes } from "../../backlog/merge.ts";
import type { OpenedBacklog } from "../../backlog/opening/open.ts";
import { sharedVersion } from "../../feature/beside/note.ts";
import { uncommitted } from "../../feature/own-files.ts";
import type { Repository } from "../../git/repository.ts";
import { hiddenEdits, stage } from "../../git/status.ts";
import { readBytes, writeAtomically } from "../../os/files.ts";
import { Folder } from "../../project/folder.ts";
import { IGNORE_FILES, ownPathsIn, withIgnored } from "../../project/ignores/edits.ts";
import { ArcError, messageOf } from "../../text/errors.ts";
import { shellWord } from "../../text/format.ts";
import { type BranchChoice, forkPoint } from "../../workspace/branch.ts";
import { operationInProgress } from "../../workspace/git-repairs.ts";
import { SavedWork } from "../../workspace/saved-work.ts";

const MOST_LISTED = 20;

export async function refuseOperationInProgress(repository: Repository): Promise<void> {
  const operation = await operationInProgress(repository);
  if (operation) {
    throw new ArcError(
      `A ${operation} is in progress. Finish it with \`git ${operation} --continue\`, or give it up with \`git ${operation} --abort\`.`,
    );
  }
}

export async function checkIdentity({ git }: Repository): Promise<void> {
  // Git would guess a name and an address from the machine's, unless told not to. It takes EMAIL only while it may guess.
  const strict = process.env.EMAIL ? [] : ["-c", "user.useConfigOnly=true"];
  const faults = await Promise.all(
    ["AUTHOR", "COMMITTER"].map((who) =>
      git.with({ env: { LC_ALL: "C" } }).attempt(...strict, "var", `GIT_${who}_IDENT`),
    ),
  );
  const other = faults.find((fault) => fault && !/ident|auto-detect/i.test(fault.message));
  if (other) throw other;
  if (faults.some(Boolean)) {
    throw new ArcError(
      'git has no identity to commit with. Set one:\n  git config user.name "Your Name"\n  git config user.email you@example.com',
    );
  }
}

export function refuseUncommitted(paths: readonly string[]): void {
  if (paths.length === 0) return;
  const more = paths.length > MOST_LISTED ? [`and ${paths.length - MOST_LISTED} more`] : [];
  throw new ArcError(
    `You have uncommitted changes, which ARC could not tell from an agent's:\n${[...paths.slice(0, MOST_LISTED), ...more].map((file) => `  ${file}`).join("\n")}\n` +
      "Commit them, put them away with `git stash -u`, or leave them be with `arc run --worktree`. If they are your work on a story, `arc accept ID` checks and lands it.",
  );
}

export async function refuseHiddenEdits({ git }: Repository): Promise<void> {
  const files = (await hiddenEdits(git)).map(shellWord).join(" ");
  if (files === "") return;
  throw new ArcError(
    "You have edits that are marked assume-unchanged, which git overwrites when ARC takes an attempt back. This mark hides them and keeps them:\n" +
      `  git update-index --skip-worktree -- ${files}`,
  );
}

/** Switches to the feature branch, taking uncommitted changes to ARC's files along. Gives notices for the user. */
export async function switchTo(repository: Repository, branch: BranchChoice, opened: OpenedBacklog): Promise<string[]> {
  const { git } = repository;
  if (!branch.ahead) {
    // A branch that HEAD already holds, as after a merge, is only moved forward.
    await git.run("switch", "--no-track", "--force-create", branch.name);
    const isStacked =
      branch.defaultRef && (await forkPoint(git, branch.defaultRef, "HEAD")) !== (await git.resolve("HEAD"));
    return isStacked
      ? [
          `${branch.name} starts from commits that the default branch lacks. Its review covers them too, unless --base names them.`,
        ]
      : [];
  }
  const behind = await git.run("rev-list", "-1", `${branch.ahead}..HEAD`, "--", opened.path);
  if (behind !== "" && !opened.source && !(await git.readFile(branch.ahead, opened.path))) {
    throw new ArcError(
      `The branch ${branch.name} exists, but lacks ${opened.path}. Rebase it on this one, or name a new branch with --branch.`,
    );
  }
  const notices =
    behind === ""
      ? []
      : [
          `${opened.path} has commits that ${branch.name} lacks. The branch's own version is used; \`arc sync\` takes them.`,
        ];
  if (!(await git.attempt("switch", branch.name))) return notices;
  const { own, others } = await uncommitted(repository, opened);
  refuseUncommitted(others);
  if (own.length === 0) await git.run("switch", branch.name);
  else notices.push(await switchWithEdits(repository, branch.name, own, opened));
  return notices;
}

// Git refuses to switch when the branch has its own version of an edited file, so each is merged here.
async function switchWithEdits(
  repository: Repository,
  branch: string,
  edited: string[],
  opened: OpenedBacklog,
): Promise<string> {
  const { git, root } = repository;
  const old = await git.run("rev-parse", "HEAD");
  const mine = edited.map((file) => ({ file, bytes: readBytes(path.join(root, file)) }));
  const base = await sharedVersion(repository, branch, opened.path);
  await stage(git, edited);
  const ref = await new SavedWork(git, opened.document.backlog.branchName).keep(
    "your-edits",
    await git.run("write-tree"),
    [old],
  );
  await git.run("switch", "--discard-changes", branch);
  const onBranch = readBytes(path.join(root, opened.path));
  const conflicted = await git.applyChange(ref).catch((error: unknown) => {
    throw new ArcError(`${messageOf(error)}\nYour uncommitted edits to ${edited.join(", ")} are kept in ${ref}.`);
  });
  await git.run("reset", "--quiet");
  for (const { file, bytes } of mine) {
    const target = path.join(root, file);
    const isConflicted = conflicted.includes(file);
    const byLine = isConflicted ? undefined : readBytes(target);
    const merged =
      file === opened.path && bytes && onBranch
        ? mergeBacklogBytes({ base, ours: bytes, theirs: onBranch }, file, byLine)?.document.bytes
        : IGNORE_FILES.includes(file)
          ? withIgnored(new Folder(root), file, await git.readFile("HEAD", file), ownPathsIn(bytes))
          : undefined;
    if (!merged && !isConflicted) continue;
    if (bytes) writeAtomically(target, merged ?? bytes);
    else fs.rmSync(target, { force: true });
  }
  return `Your uncommitted edits to ${edited.join(", ")} were merged into ${branch}. As you left them, they are in ${ref}.`;
}
