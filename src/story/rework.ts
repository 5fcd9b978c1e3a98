import type { Story } from "../backlog/model.ts";
import { parseBacklog } from "../backlog/parse.ts";
import { decisionsFor } from "../context/decisions.ts";
import { readDiff } from "../context/diff.ts";
import { fieldsAsText } from "../context/story-values.ts";
import { commitText } from "../feature/commits/commit-message.ts";
import { type StandingCommit, standingCommits } from "../feature/commits/standing-commits.ts";
import type { Git } from "../git/git.ts";
import type { Decision } from "../journal/records.ts";
import { orUndefined } from "../text/errors.ts";
import type { Workspace } from "../workspace/workspace.ts";
import type { StoryContext } from "./context.ts";

/** What is known of a story that runs again while its earlier work is on the branch. */
export interface Rework {
  /** The story, with what was edited into it since that work as further feedback. */
  story: Story;
  /** The feedback that the earlier work has not met. */
  requests: string[];
  /** Newest first. */
  commits: StandingCommit[];
  /** Those in the log that its agents made. The owner's answers and corrections stand. */
  openDecisions: Decision[];
}

const MOST_SHOWN = 4;
// `readDiff` fills a third of the window that it is given, and the briefing needs room too.
const SHARE_OF_WINDOW = 0.4;

/** Undefined for a story that has no work on the branch. Git is asked only when something suggests that it has. */
export async function findRework(
  { feature, history }: Pick<StoryContext, "feature" | "history">,
  { git, tip }: Workspace,
  story: Story,
): Promise<Rework | undefined> {
  const logged = decisionsFor(feature.decisions, story.id);
  if (!logged && story.feedback.length === 0 && !history.everPassed.has(story.id)) return undefined;
  const commits = await standingCommits(git, tip, feature.name, story.id);
  const [last] = commits;
  if (!last) return undefined;
  const built = await storyAt(git, last.commit, feature.backlogPath, story.id);
  const feedback = [...story.feedback, ...(built ? editsSince(built, story) : [])];
  const made = new Set(commits.flatMap(({ account }) => account?.decisions ?? []).map(({ decision }) => decision));
  return {
    story: { ...story, feedback },
    requests: feedback.filter((text) => !built?.feedback.includes(text)),
    commits,
    openDecisions: (logged ?? []).filter(({ decision }) => made.has(commitText(decision))),
  };
}

/** What `prompts/rework.md` shows. Without a `window`, the changes are left out. */
export async function reworkValues(
  { story, requests, commits, openDecisions }: Rework,
  git: Git,
  backlogPath: string,
  window: number | undefined,
): Promise<object> {
  const shown = commits.slice(0, MOST_SHOWN).reverse();
  const share = window && (window * SHARE_OF_WINDOW) / shown.length;
  const described = shown.map(async ({ commit, parent, account }) => ({
    commit: commit.slice(0, 12),
    said: account?.summary ?? "",
    diff: share && parent ? await readDiff(git, parent, commit, backlogPath, share) : undefined,
  }));
  // The same feedback, given twice, was not met the first time.
  return {
    requests: requests.length > 0 ? requests : story.feedback,
    openDecisions,
    commits: await Promise.all(described),
  };
}

async function storyAt(git: Git, commit: string, backlogPath: string, id: string): Promise<Story | undefined> {
  const bytes = await git.readFile(commit, backlogPath);
  return bytes && orUndefined(() => parseBacklog(bytes, backlogPath))?.backlog.stories.find((story) => story.id === id);
}

/** A criterion for each text of the story that is new or changed, and that no check would otherwise read. */
function editsSince(built: Story, story: Story): string[] {
  const before = new Set(wordingOf(built));
  return wordingOf(story)
    .filter((text) => !before.has(text))
    .map((text) => `The work does what the story now says in its ${text}`);
}

function wordingOf({ title, description, notes, implementationNotes, extra }: Story): string[] {
  const fields = [
    { title },
    { description },
    { notes },
    ...implementationNotes.map((note) => ({ "implementation notes": note })),
    ...Object.entries(extra).map(([key, value]) => ({ [key]: value })),
  ];
  return fields.filter((field) => Object.values(field).some(Boolean)).map(fieldsAsText);
}
