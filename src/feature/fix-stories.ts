import path from "node:path";
import type { NewStory, Story } from "../backlog/model.ts";
import { stage } from "../git/status.ts";
import { writeAtomically } from "../os/files.ts";
import type { Run } from "../story/context.ts";
import { oneLine } from "../text/format.ts";
import { mask } from "../text/secrets.ts";
import { commitMetadata } from "./metadata.ts";

/** Its title and criteria go into the backlog as they are, so they must hold no secret. */
export interface Fix {
  title: string;
  description: string;
  acceptanceCriteria: (string | { text: string; verify?: string })[];
  [field: string]: unknown;
}

const TITLE_WIDTH = 120;

/** Adds stories to the backlog, in a commit of their own, and gives their ids. */
export async function addFixStories(
  run: Run,
  addedBy: NonNullable<Story["addedBy"]>,
  fixes: readonly Fix[],
): Promise<string[]> {
  const { feature, main, inFlight } = run;
  const { workspace } = main;
  const priorities = feature.stories.map(({ priority }) => priority).filter(Number.isFinite);
  const priority =
    addedBy === "baseline"
      ? priorities.reduce((a, b) => Math.min(a, b), 1) - 1
      : priorities.reduce((a, b) => Math.max(a, b), 0) + 1;
  const prefix = addedBy === "baseline" ? "BASE" : "FIX";
  const last = feature.stories.reduce(
    (most, { id }) => Math.max(most, Number(new RegExp(`^${prefix}-(\\d+)$`).exec(id)?.[1] ?? 0)),
    0,
  );
  const stories = fixes.map(({ title, description, ...fields }, index): NewStory => {
    const id = `${prefix}-${String(last + index + 1).padStart(3, "0")}`;
    return {
      id,
      title: oneLine(title, TITLE_WIDTH),
      description: mask(description),
      ...fields,
      priority,
      addedBy,
      passes: false,
    };
  });
  const ids = stories.map(({ id }) => id);

  writeAtomically(path.join(workspace.root, feature.backlogPath), feature.document.withStories(stories).bytes);
  await stage(workspace.git, [feature.backlogPath]);
  await commitMetadata(run, [feature.backlogPath], `Add ${ids.join(", ")} to the backlog`);
  workspace.committed(await workspace.git.run("rev-parse", "HEAD"));
  await workspace.restore(workspace.tip);
  inFlight.note(workspace.root, undefined, workspace.tip);
  feature.reread(workspace.root);
  return ids;
}
