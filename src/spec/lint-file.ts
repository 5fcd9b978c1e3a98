import path from "node:path";
import { isFolder, readSource, sourcePath } from "../backlog/input.ts";
import { type Inspection, inspectSource } from "../backlog/inspect.ts";
import { isOpen } from "../backlog/model.ts";
import { openSource } from "../backlog/reading.ts";
import { findRepository, type Repository } from "../git/repository.ts";
import { readInput } from "../parse/input-limits.ts";
import { type Finding, inFileOrder } from "./finding.ts";
import { lintBacklog } from "./lint-backlog.ts";
import { lintClaims } from "./lint-claims.ts";
import { lintSpec } from "./lint-spec.ts";
import type { Spec } from "./model.ts";
import { recogniseSpec, toSpec } from "./read.ts";

export type FileKind = "backlog" | "spec";

export interface LintResult {
  kind: FileKind;
  findings: Finding[];
  /** What was not looked at, and why. */
  unchecked?: string;
}

/** Lints a backlog of any format, or a Markdown spec. Without `kind`, the content says which it is. */
export async function lintFile(file: string, kind?: FileKind): Promise<LintResult> {
  const bytes = kind !== "spec" && isFolder(file) ? undefined : readInput(file);
  const spec = bytes && (kind === "spec" ? toSpec(bytes, file) : kind === undefined && recogniseSpec(bytes, file));
  if (!spec) {
    const inspection = await inspectSource(
      bytes ? openSource(bytes, file).source : readSource(sourcePath(file)).source,
    );
    const { stories } = inspection.backlog;
    const finished = stories.length > 0 && !stories.some(isOpen);
    const unchecked = finished ? "No story is open, so only the graph was checked." : undefined;
    return { kind: "backlog", findings: lintInspection(inspection), unchecked };
  }
  const folder = path.dirname(path.resolve(file));
  const repository = (await findRepository(folder)) ?? (await findRepository());
  const unchecked = repository ? undefined : "There is no repository here, so files and symbols were not looked up.";
  return { kind: "spec", findings: await lintSpecIn(repository, spec, folder), unchecked };
}

export async function lintSpecIn(repository: Repository | undefined, spec: Spec, folder: string): Promise<Finding[]> {
  return inFileOrder([...lintSpec(spec), ...(repository ? await lintClaims(spec, repository, folder) : [])]);
}

export function lintInspection({ backlog, faults, warnings, placeOf }: Inspection): Finding[] {
  return inFileOrder([
    ...faults.map(({ rule, story, problem, remedy, ...place }): Finding => {
      return { rule, severity: "error", message: problem, suggestion: remedy, story, ...place };
    }),
    ...warnings.map(({ message, ...place }): Finding => {
      const suggestion = "`arc import` on this file shows how ARC reads it.";
      return { rule: "doubtful-input", severity: "warning", message, suggestion, ...place };
    }),
    ...lintBacklog(backlog).map(({ subject, field, item, ...finding }) => ({
      ...finding,
      ...placeOf(subject, field, item),
    })),
  ]);
}
