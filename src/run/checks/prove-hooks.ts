import path from "node:path";
import { metadataCommitMessage } from "../../feature/commits/commit-message.ts";
import { runProcess } from "../../os/process.ts";
import type { Slot } from "../../story/slot.ts";
import { BRANCH_ADVICE, SETUP_ADVICE, slotCannotWork } from "../../story/slot-fault.ts";
import { Digest } from "../../text/digest.ts";
import { createCommitter } from "../../workspace/commit.ts";
import { commitTree } from "../../workspace/saved-work.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import type { Run } from "../run.ts";

type Proving = Pick<Run, "bus" | "config" | "feature" | "signal">;

// A signature that fails ends the commit after the hooks that may refuse it, and before `post-commit`.
const TRIAL = "git -c gpg.format=openpgp -c gpg.program=false commit --gpg-sign --allow-empty --file=-".split(" ");
const REFUSED_BY_HOOK = 1;

/** Stops the run if the hooks refuse, in a slot, a file of ARC's own that they have accepted in the checkout. */
export async function stopIfHooksRefuse(run: Proving, slot: Slot): Promise<void> {
  const { workspace } = slot;
  const { tip, repository } = workspace;
  if (!(await createCommitter(repository, { timeoutMs: run.config.timeouts.gate })).runsPrograms()) return;
  // With HEAD there, the file is staged as a new one. Many hooks do nothing for an empty commit.
  await workspace.retip(await tipWithout(workspace, run.feature.paths.featureContext));
  let refusal: string | undefined;
  try {
    // A formatter among the hooks may refuse once, having changed the file.
    refusal = await tryCommit(run, slot);
    if (refusal !== undefined) {
      await workspace.capture();
      refusal = await tryCommit(run, slot);
    }
  } finally {
    await workspace.moveTo(tip);
  }
  if (refusal === undefined) return;
  throw slotCannotWork(
    "A commit hook refuses a trial commit there:",
    refusal,
    `${BRANCH_ADVICE} ${SETUP_ADVICE} Or run without --parallel.`,
  );
}

/** Gives what the hook said, if one refused. */
async function tryCommit({ bus, config, signal }: Proving, { workspace, env }: Slot): Promise<string | undefined> {
  const output = new Digest();
  const { exitCode, ended } = await runProcess(TRIAL, {
    cwd: workspace.root,
    env,
    input: metadataCommitMessage(config.commit.message, bus.feature, "Try the hooks in a slot"),
    timeoutMs: config.timeouts.gate,
    signal,
    onLine: (line) => output.add(line),
  });
  signal.throwIfAborted();
  if (ended === "timeout") output.add("The hook ran past timeouts.gate, and was stopped.");
  return exitCode === REFUSED_BY_HOOK || ended === "timeout" ? output.text : undefined;
}

async function tipWithout({ git, repository, tip }: Workspace, file: string): Promise<string> {
  const scratch = git.with({ env: { GIT_INDEX_FILE: path.join(repository.stateDir, "trial-index") } });
  await scratch.run("read-tree", tip);
  await scratch.run("update-index", "--force-remove", file);
  return commitTree(git, await scratch.run("write-tree"), [tip], "Trial");
}
