import { idsAfter, type NewStory, type Story } from "../backlog/model.ts";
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
  const idAt = idsAfter(backlog, addedBy === "baseline" ? "BASE" : "FIX");
  return fixes.map(({ title, description, ...fields }, index): NewStory => {
    return {
      id: idAt(index),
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
