import { fitBriefing } from "../../context/briefing.ts";
import { fenceFor } from "../../context/diff.ts";
import { storyInFull } from "../../context/story-values.ts";
import { readStoryCommit } from "../../feature/commits/commit-message.ts";
import type { Git } from "../../git/git.ts";
import type { Conflict } from "../../git/merge.ts";
import { failureValues } from "../../story/prompt.ts";
import { firstLines, oneLine } from "../../text/format.ts";
import type { CheckPolicy } from "../../verify/checks/policy.ts";
import type { Refusal } from "../../verify/refusal.ts";
import type { Run } from "../run.ts";
import type { SideChanges } from "./guards.ts";
import { filesWithMarkers } from "./markers.ts";
import type { Merge } from "./merge.ts";

const MOST_FILES = 200;
const MOST_COMMITS = 30;
const LONGEST_MESSAGE = 1500;

/** What `prompts/sync.md` shows of a merge: its conflicts, and what each side wanted of those files. */
export async function mergeValues(run: Run, merge: Merge, sides: SideChanges, policy: CheckPolicy): Promise<object> {
  const { git } = run.main.workspace;
  const { upstream, tip } = merge;
  const shown = merge.conflicts.slice(0, MOST_FILES);
  const paths = shown.map(({ path }) => path);
  const marked = await filesWithMarkers(git, merge.tree, paths, merge, sides);
  const renames = (["ours", "theirs"] as const).flatMap((side) =>
    sides[side].files
      .filter(({ path, oldPath }) => path !== oldPath && (paths.includes(path) || paths.includes(oldPath)))
      .map(({ path, oldPath }) => ({ who: side === "ours" ? "The feature" : upstream.name, path, oldPath })),
  );
  const names = [...paths, ...renames.flatMap(({ path, oldPath }) => [path, oldPath])];
  const ours = await messagesOf(git, `${upstream.commit}..${tip}`, names);
  const ids = new Set(ours.map((message) => readStoryCommit(message)?.storyId));
  return {
    base: upstream.name,
    ours: tip,
    theirs: upstream.commit,
    conflicts: shown.map((conflict) => ({
      path: oneLine(conflict.path),
      how: marked.includes(conflict.path) ? "has conflict markers" : describeUnmarked(conflict, upstream.name),
    })),
    moreConflicts: merge.conflicts.length - shown.length,
    renames: renames.map(({ who, path, oldPath }) => oneLine(`${who} moved ${oldPath} to ${path}.`)),
    stories: merge.backlog.stories.filter(({ id }) => ids.has(id)).map(storyInFull),
    ourCommits: quoted(ours.filter((message) => !readStoryCommit(message))),
    theirCommits: quoted(await messagesOf(git, `${tip}..${upstream.commit}`, names)),
    gates: policy.storyGateChecks().map(({ name, command }) => ({ name, command })),
    alreadyRed: policy.known?.failing.slice(0, MOST_FILES).map(({ label }) => label) ?? [],
    never: [...run.config.paths.never, ...run.config.paths.askFirst].join(", "),
    backlogPath: run.feature.backlogPath,
  };
}

/** A session that goes on is told only why its last attempt was refused. */
export async function syncPrompt(
  { templates, feature }: Run,
  values: object,
  refusal: Refusal | undefined,
  { isNew, window }: { isNew: boolean; window: number },
): Promise<string> {
  const render = (briefing: object): string =>
    templates.render("sync", { ...briefing, ...values, isNew, refusal: refusal && failureValues(refusal) });
  return (await fitBriefing(feature.briefing, window, undefined, render)).text;
}

function describeUnmarked({ base, ours, theirs }: Conflict, name: string): string {
  if (ours && theirs) return "differs on the two sides, and git cannot merge it, as with a binary file";
  if (!ours && !theirs) return "was moved by both sides";
  const [has, lacks] = ours ? ["the feature", name] : [name, "the feature"];
  return base ? `was changed or moved by ${has}, and deleted by ${lacks}` : `was put here by ${has} alone`;
}

/** Newest first. */
function messagesOf(git: Git, range: string, paths: readonly string[]): Promise<string[]> {
  const log = ["log", "-z", "--no-merges", "--no-show-signature", "--format=%h %B"];
  return git.list("--literal-pathspecs", ...log, range, "--", ...paths);
}

function quoted(messages: readonly string[]): string {
  const cut = messages.map((message) => message.trim().slice(0, LONGEST_MESSAGE));
  const text = firstLines(cut, MOST_COMMITS, (more) => `and ${more} older commits`).join("\n\n");
  const fence = fenceFor(text);
  return text && `${fence}\n${text}\n${fence}`;
}
