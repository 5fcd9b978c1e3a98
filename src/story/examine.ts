import type { CheckedWork } from "../feature/commits/story-commit.ts";
import { type Changes, readChanges } from "../git/changes.ts";
import { shortList } from "../text/format.ts";
import { runCommands } from "../verify/commands/run-commands.ts";
import { type Refusal, refuse } from "../verify/refusal.ts";
import { type Screening, touchedPaths } from "../verify/screen.ts";
import { screenWork, verifyWork } from "../verify/verify-work.ts";
import type { Work } from "../verify/work.ts";
import { isIgnoreFile, takeOutNewlyIgnored } from "../workspace/ignored.ts";
import { commitTree } from "../workspace/saved-work.ts";
import { askJudge } from "./ask-judge.ts";
import type { HandedIn } from "./starting-point.ts";
import type { StoryRun } from "./story-run.ts";

/** Work that has passed the checks that run no command. */
export interface Screened {
  kind: "screened";
  work: Work;
  screening: Screening;
  /** A sentence on what was taken out of it, for a refusal. */
  leftOut: string | undefined;
}

/** Work that has passed every check, and what it changes. */
export interface Candidate extends CheckedWork {
  changes: Changes;
}

interface Options extends Pick<Work, "queued"> {
  /** When `screen` has seen these very files. */
  screened?: Screened;
  /** No gate and no fix may change the work. */
  isFinal?: boolean;
}

/** Decides on the work that the slot has captured. */
export async function examine(
  storyRun: StoryRun,
  handedIn: HandedIn,
  { screened, queued, isFinal }: Options = {},
): Promise<Candidate | Refusal> {
  const { account } = handedIn;
  const amendments = isFinal ? undefined : [];
  for (let taken = screened ?? (await screen(storyRun, handedIn)); ; taken = await screen(storyRun, handedIn)) {
    if (taken.kind === "refused") return taken;
    const { work, screening, leftOut } = taken;
    const verified = await verifyWork({ ...work, queued, amendments }, screening);
    if (!("kind" in verified))
      return asCandidate(storyRun, { ...verified, kind: "checked", changes: work.changes, account });
    if (verified.kind === "refused") return withNote(verified, leftOut);
    storyRun.context.bus.inform(verified.note, storyRun.story.id);
    queued?.noteAmended();
  }
}

/** Takes the story's change from the captured files, and reads it. */
export async function screen(storyRun: StoryRun, handedIn: HandedIn): Promise<Screened | Refusal> {
  const { context, story, scope, start, failedGates } = storyRun;
  const { workspace, checker, place } = storyRun.slot;
  const { account } = handedIn;
  const changes = await (start.usersWorkSince ? usersChanges(storyRun) : storyRun.takeChanges());
  const undone = workspace.submoduleNotes.splice(0);
  if (undone.length > 0) return refuse("paths", `${undone.join(" ")} A story cannot change a submodule's files.`);
  if (changes.files.length === 0 && !handedIn.alreadyDone) return refuse("no_change", "No file was changed.");

  storyRun.noteProgress({ tree: workspace.tree, account });
  const leftOut = start.usersWorkSince ? undefined : await leaveOutIgnored(storyRun, changes);
  const work: Work = {
    story,
    scope,
    workspace,
    checker,
    place,
    passes: context.passes,
    changes,
    approved: start.isApproved ?? false,
    doubts: account.doubts ?? [],
    earlier: handedIn.verification,
    isPreliminary: !context.openCleanCheckout,
    isResumed: storyRun.attempts.current === 0,
    failedGates,
    config: context.config,
    base: storyRun.base,
    gates: storyRun.findGates(),
    policy: context.checks,
    isOwnFile: (path) => context.feature.owns(path, story),
    askJudge: (brief) => askJudge(storyRun, brief),
    checkCleanly: story.addedBy === "checkout" ? () => checkCleanly(storyRun, work) : undefined,
  };
  const screening = await screenWork(work);
  return "kind" in screening ? withNote(screening, leftOut) : { kind: "screened", work, screening, leftOut };
}

function asCandidate(storyRun: StoryRun, candidate: Candidate): Candidate | Refusal {
  const { changes, account, verification } = candidate;
  const { proofs } = verification;
  if (changes.files.length === 0 && (proofs.length === 0 || proofs.some(({ proof }) => proof === "unverified"))) {
    return refuse(
      "no_change",
      "No file was changed, and that passes only when the story has criteria and every one is proven.",
    );
  }
  storyRun.noteProgress({ tree: storyRun.slot.workspace.tree, account, verification });
  return candidate;
}

function withNote(refusal: Refusal, note: string | undefined): Refusal {
  return note ? { ...refusal, reason: `${refusal.reason} ${note}` } : refusal;
}

/** The checks must not see a file that the change itself keeps out of the commit. Gives a sentence on what was taken out. */
async function leaveOutIgnored(
  { context, story, slot, startedAt }: StoryRun,
  changes: Changes,
): Promise<string | undefined> {
  const ignoreFiles = touchedPaths(changes).filter(isIgnoreFile);
  const taken = ignoreFiles.length > 0 ? await takeOutNewlyIgnored(slot.workspace, ignoreFiles, startedAt) : undefined;
  if (!taken) return undefined;
  const note = `The change makes git ignore ${shortList(taken.paths)}. That is no part of the commit, so it was taken out before the checks, and is kept in ${taken.ref}.`;
  context.bus.inform(note, story.id);
  return note;
}

async function checkCleanly({ context, slot }: StoryRun, work: Work): Promise<Refusal | undefined> {
  if (!context.openCleanCheckout || !context.config.verify.cleanCheckout) return undefined;
  const { git, tree, tip } = slot.workspace;
  const opened = await context.openCleanCheckout(await commitTree(git, tree, [tip], "Work"), slot.number);
  if ("kind" in opened) return { ...opened, reason: `It must pass in a clean checkout. ${opened.reason}` };
  await using clean = opened;
  const result = (await clean.prepare()) ?? (await runCommands(work, clean.checker));
  return "layer" in result
    ? { ...result, reason: `It passes here, but not in a clean checkout. ${result.reason}` }
    : undefined;
}

async function usersChanges({ context, slot: { workspace }, base }: StoryRun): Promise<Changes> {
  const all = await readChanges(workspace.git, base, workspace.tree);
  return { ...all, files: all.files.filter(({ path }) => !context.feature.owns(path)) };
}
