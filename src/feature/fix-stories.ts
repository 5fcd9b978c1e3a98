import type { NewStory, Story } from "../backlog/model.ts";
import { oneLine } from "../text/format.ts";
import { mask } from "../text/secrets.ts";
import { type Check, commandText } from "../verify/checks/check.ts";

/** Its title and criteria go into the backlog as they are, so they must hold no secret. */
export interface Fix {
  title: string;
  description: string;
  acceptanceCriteria: (string | { text: string; verify?: string })[];
  [field: string]: unknown;
}

export type AddedBy = NonNullable<Story["addedBy"]>;

const TITLE_WIDTH = 120;

/** Fixes as stories that follow the backlog's own, or for a baseline come before them. */
export function fixStories(backlog: readonly Story[], addedBy: AddedBy, fixes: readonly Fix[]): NewStory[] {
  const priorities = backlog.map(({ priority }) => priority).filter(Number.isFinite);
  const priority =
    addedBy === "baseline"
      ? priorities.reduce((a, b) => Math.min(a, b), 1) - 1
      : priorities.reduce((a, b) => Math.max(a, b), 0) + 1;
  const prefix = addedBy === "baseline" ? "BASE" : "FIX";
  const last = backlog.reduce(
    (most, { id }) => Math.max(most, Number(new RegExp(`^${prefix}-(\\d+)$`).exec(id)?.[1] ?? 0)),
    0,
  );
  return fixes.map(({ title, description, ...fields }, index): NewStory => {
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
}

/** The config may be one that git ignores, for the secrets in it. A gate that holds one is left unnamed, and runs in any case. */
export function criterionFor(text: string, { command }: Check): Fix["acceptanceCriteria"][number] {
  const verify = commandText(command);
  return mask(verify) === verify ? { text, verify } : { text };
}
