import path from "node:path";
import type { Backlog } from "../model.ts";
import { BACKLOG_NAMES, type Fields } from "./names.ts";
import { FieldReader, type Mismatch } from "./reader.ts";
import * as kinds from "./values.ts";
import { isDraft } from "./words.ts";

/** All of a backlog but its stories. */
export interface Head {
  backlog: Omit<Backlog, "stories">;
  /** The file has no branch name of its own. */
  derivedBranch: boolean;
  mismatches: Mismatch<keyof typeof BACKLOG_NAMES>[];
}

/** `fallbackName` stands in when the file names no project. */
export function readHead(record: Fields, fallbackName: string): Head {
  const reader = new FieldReader(record, BACKLOG_NAMES);
  const project = reader.take("project", kinds.word) ?? fallbackName;
  const branchName = reader.take("branchName", kinds.line);
  reader.take("$schema", kinds.text);
  const backlog = {
    project,
    branchName: branchName ?? `feature/${slug(project) || slug(fallbackName) || "backlog"}`,
    description: reader.take("description", kinds.prose) ?? "",
    draft: isDraft(reader.take("status", kinds.text) ?? ""),
    constraints: reader.take("constraints", kinds.texts) ?? [],
    outOfScope: reader.take("outOfScope", kinds.texts) ?? [],
    importedFrom: reader.take("importedFrom", kinds.origin),
    extra: reader.rest(),
  };
  return { backlog, derivedBranch: branchName === undefined, mismatches: reader.mismatches };
}

/** A file's name without its extension. */
export function stemOf(file: string): string {
  return path.parse(file).name;
}

/** Text as one part of a branch name. */
export function slug(text: string): string {
  const words =
    text
      .normalize("NFC")
      .toLowerCase()
      .match(/[\p{L}\p{M}\p{N}]+/gu) ?? [];
  return [...words.join("-")].slice(0, 50).join("").replace(/-$/, "");
}
