import path from "node:path";
import type { Backlog, Story } from "../backlog/model.ts";
import type { Git } from "../git/git.ts";
import { decodeText } from "../parse/decode.ts";
import { idKey, idsIn } from "../spec/ids.ts";
import { describeItem } from "../spec/plan/scope.ts";

export interface FeatureSpec {
  path: string;
  text: string;
}

// Spec Kit and Kiro keep it beside their tasks.md.
const BESIDE_TASKS = ["spec.md", "requirements.md"];

/** The spec that a backlog was planned from, as the first of `commits` that has it. An agent's edit to it must not count. */
export async function findSpec(
  git: Git,
  { extra, importedFrom }: Backlog,
  commits: readonly string[],
): Promise<FeatureSpec | undefined> {
  const source = path.posix.parse(importedFrom?.file ?? "");
  const named = typeof extra.spec === "string" ? [path.posix.normalize(extra.spec)] : [];
  const beside = source.base === "tasks.md" ? BESIDE_TASKS.map((name) => path.posix.join(source.dir, name)) : [];
  for (const file of [...named, ...beside].filter((each) => !/^(\/|\.\.)|[\n\0]/.test(each))) {
    for (const commit of commits) {
      const bytes = await git.readFile(commit, file);
      if (bytes) return { path: file, text: decodeText(bytes).text.replaceAll("\r\n", "\n").trim() };
    }
  }
  return undefined;
}

/** The items of the spec that a story's criteria cover, with the requirements that those name. */
export async function itemsCoveredBy({ acceptanceCriteria }: Story, { text }: FeatureSpec): Promise<string[]> {
  const covered = new Set(acceptanceCriteria.flatMap(({ covers }) => covers.flatMap(idsIn)).map(idKey));
  if (covered.size === 0) return [];
  const { items } = (await import("../spec/markdown/parse.ts")).parseSpec(text);
  const named = items.flatMap(({ id, requirements }) => (covered.has(idKey(id)) ? [id, ...requirements] : []));
  const keys = new Set(named.map(idKey));
  return items.filter(({ id }) => keys.has(idKey(id))).map(describeItem);
}
