import { count, oneLine } from "../../text/format.ts";
import type { Finding } from "../finding.ts";
import { idKey, isRequirement } from "../ids.ts";
import type { Item, Spec } from "../model.ts";

/** Every requirement has a criterion, every criterion has a requirement, and every id means one thing. */
export function lintTracing({ items }: Spec): Finding[] {
  const requirements = items.filter(({ kind }) => isRequirement(kind));
  const criteria = items.filter(({ kind }) => kind === "AC");
  const traceable = requirements.some(({ numbered }) => numbered);
  return [
    ...duplicates(items),
    ...unnumbered(requirements),
    ...unknownReferences(items),
    ...uncovered(requirements, criteria),
    ...(traceable ? criteria.filter(({ requirements }) => requirements.length === 0).map(orphan) : []),
  ];
}

function duplicates(items: Item[]): Finding[] {
  const firstLines = new Map(items.toReversed().map(({ id, line }) => [idKey(id), line]));
  return items
    .filter(({ id, line }) => firstLines.get(idKey(id)) !== line)
    .map(({ id, line }) => ({
      rule: "duplicate-id",
      severity: "error",
      line,
      message: `${id} is already defined on line ${firstLines.get(idKey(id))}.`,
      suggestion: "Give this one the next free number.",
    }));
}

function unnumbered(requirements: Item[]): Finding[] {
  const bare = requirements.filter(({ numbered }) => !numbered);
  return bare.slice(0, 1).map(({ id, line, text }) => ({
    rule: "unnumbered-requirement",
    severity: "warning",
    line,
    message: `No criterion can name ${count(bare.length, "requirement")} without an id.`,
    suggestion: `Start each with one, as in "${id}: ${oneLine(text, 50)}".`,
  }));
}

function unknownReferences(items: Item[]): Finding[] {
  const known = new Set(items.filter(({ numbered }) => numbered).map(({ id }) => idKey(id)));
  return items
    .filter(({ kind }) => kind !== "OS")
    .flatMap(({ id, line, requirements }) =>
      requirements
        .filter((named) => !known.has(idKey(named)))
        .map((named) => ({
          rule: "unknown-requirement",
          severity: "error",
          line,
          message: `${id} names ${named}, which the spec does not define.`,
          suggestion: `Correct the id, or add ${named} to the requirements.`,
        })),
    );
}

function uncovered(requirements: Item[], criteria: Item[]): Finding[] {
  const covered = new Set(criteria.flatMap((criterion) => criterion.requirements.map(idKey)));
  return requirements
    .filter(({ id, numbered }) => numbered && !covered.has(idKey(id)))
    .map(({ id, kind, line, text }) => ({
      rule: "uncovered-requirement",
      // An NFR is often watched in production, where no scenario reaches.
      severity: kind === "FR" ? "error" : "warning",
      line,
      message: `No criterion names ${id}: ${oneLine(text, 80)}`,
      suggestion: `Add one, as in "AC-${criteria.length + 1} (${id}): Given …, when …, then …".`,
    }));
}

function orphan({ id, line, text, numbered }: Item): Finding {
  return {
    rule: "orphan-criterion",
    severity: "warning",
    line,
    message: `${numbered ? id : `"${oneLine(text, 50)}"`} names no requirement.`,
    suggestion: `Say which one it shows, as in "${id} (FR-1)", or add the requirement that is missing.`,
  };
}
