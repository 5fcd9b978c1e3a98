import type { Story } from "../../backlog/model.ts";
import { oneLine } from "../../text/format.ts";
import type { Finding } from "../finding.ts";
import { idKey, idsIn, isRequirement } from "../ids.ts";
import type { Item, Spec } from "../model.ts";

const PROHIBITION = /\b(?:must|shall) (?:not|never)\b/i;

/** What holds for every story, in the spec's own words: its boundaries, its NFRs and what it forbids. */
export function constraintsOf({ items, boundaries }: Spec): string[] {
  const standing = items.filter(({ kind, text }) => kind === "NFR" || (kind === "FR" && PROHIBITION.test(text)));
  return [...standing.map(describeItem), ...boundaries.map(({ text }) => oneLine(text))];
}

export function outOfScopeOf({ items }: Spec): string[] {
  return items.filter(({ kind }) => kind === "OS").map(({ text }) => oneLine(text));
}

export function itemsToCover({ items }: Spec): Item[] {
  return items.filter(({ kind }) => kind !== "OS");
}

export function describeItem({ id, text }: Item): string {
  return `${id}: ${oneLine(text)}`;
}

/** What the stories leave out of the spec. To cover a criterion is to cover the requirements that it names. */
export function lintCoverage(spec: Spec, stories: Story[]): Finding[] {
  const named = stories.flatMap((story) => story.acceptanceCriteria.flatMap(({ covers }) => covers.flatMap(idsIn)));
  const direct = new Set(named.map(idKey));
  const items = itemsToCover(spec);
  const shown = items.filter(({ id, kind }) => kind === "AC" && direct.has(idKey(id)));
  const covered = new Set([...direct, ...shown.flatMap(({ requirements }) => requirements.map(idKey))]);
  return items
    .filter(({ id }) => !covered.has(idKey(id)))
    .map(({ id, kind, text }) => ({
      rule: isRequirement(kind) ? "uncovered-requirement" : "uncovered-criterion",
      severity: isRequirement(kind) ? "error" : "warning",
      message: `No story covers ${id}: ${oneLine(text, 160)}`,
      suggestion: `Add a criterion that shows it, with "covers": ["${id}"].`,
    }));
}
