import type { Budget } from "../config/schema.ts";
import { ArcError } from "../text/errors.ts";
import { shortList } from "../text/format.ts";

export interface Criterion {
  text: string;
  /** A shell command that decides the criterion. */
  verify?: string;
  covers: string[];
}

/** A story as ARC works with it: synonyms resolved, and every list present. */
export interface Story {
  id: string;
  title: string;
  description: string;
  /** Lower runs first. Infinity when the story has none. */
  priority: number;
  complexity?: "trivial" | "standard" | "complex";
  riskLevel?: "low" | "medium" | "high" | "critical";
  preferredModel?: string;
  dependsOn: string[];
  /** In a parallel run, it does not start while a story of a lower group can still run. */
  parallelGroup?: number;
  implementationNotes: string[];
  notes?: string;
  files: string[];
  allow: string[];
  preservationConstraints: string[];
  acceptanceCriteria: Criterion[];
  /** What the user asked for when they sent its work back, oldest first. Stored as `redo`. */
  feedback: string[];
  budget: Budget;
  passes: boolean;
  skipped: boolean;
  /** Set on the fix stories that ARC adds. Stored as `addedBy`. */
  addedBy?: "review" | "baseline" | "regression" | "checkout" | "pull request";
  /** On a fix for a pull request: the request that it answers, and the round of fixes that it came with. */
  pullRequest?: { key: string; round: number };
  /** Fields that ARC does not know. The agent is shown them. */
  extra: Record<string, unknown>;
}

export interface Backlog {
  project: string;
  /** Names the feature. Derived when the file has none. */
  branchName: string;
  description: string;
  /** The status is "draft" or "in review". */
  draft: boolean;
  constraints: string[];
  outOfScope: string[];
  stories: Story[];
  /** Set on a backlog that a run imported: its source, and a hash of what that held. */
  importedFrom?: { file: string; tag?: string; digest: string };
  extra: Record<string, unknown>;
}

/** A story as it is written to the file. */
export interface NewStory {
  id: string;
  title: string;
  [field: string]: unknown;
}

/** A backlog with its bytes. An edit gives a new document in which only the bytes that must change differ. */
export interface BacklogDocument {
  readonly backlog: Backlog;
  readonly bytes: Buffer;
  /** Doubts about the file that do not stop a run. */
  readonly warnings: readonly string[];
  withPassed(id: string, passes?: boolean): BacklogDocument;
  withSkipped(id: string, skipped: boolean): BacklogDocument;
  /** Opens the story again, and adds to its feedback unless that has the text already. */
  withFeedback(id: string, text: string): BacklogDocument;
  withStories(stories: readonly NewStory[]): BacklogDocument;
  withApproval(): BacklogDocument;
}

/** Still to be built: neither passed nor skipped. */
export function isOpen({ passes, skipped }: Story): boolean {
  return !passes && !skipped;
}

/** All that the story is held to: its acceptance criteria, and then its feedback. */
export function criteriaOf({ acceptanceCriteria, feedback }: Story): Criterion[] {
  return [...acceptanceCriteria, ...feedback.map((text) => ({ text, covers: [] }))];
}

/** The prefix of the ids that `arc add` gives. It keeps them apart from those that the user's own copy or source may gain. */
export const ADDED_PREFIX = "ADD";

export function isAddedByUser({ id }: Story): boolean {
  return id.startsWith(`${ADDED_PREFIX}-`);
}

/** Gives the ids that follow the highest with this prefix, by their place among the new ones. */
export function idsAfter(stories: readonly Pick<Story, "id">[], prefix: string): (index: number) => string {
  const pattern = new RegExp(`^${prefix}-(\\d+)$`);
  const last = stories.reduce((most, { id }) => Math.max(most, Number(pattern.exec(id)?.[1] ?? 0)), 0);
  return (index) => `${prefix}-${String(last + index + 1).padStart(3, "0")}`;
}

export function findStory(stories: readonly Story[], id: string, backlogPath: string): Story {
  const story = stories.find((candidate) => candidate.id === id);
  const ids = (): string =>
    shortList(
      stories.map((other) => other.id),
      10,
    );
  if (!story) throw new ArcError(`${backlogPath} has no story ${id}. It has ${ids()}.`);
  return story;
}

/** The story without the text that a pull request brought, which may ask for work but waives nothing. */
export function asOwnerWorded(story: Story): Story {
  return story.addedBy === "pull request" ? { ...story, title: "", description: "" } : story;
}
