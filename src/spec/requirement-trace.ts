import type { Story } from "../backlog/model.ts";
import { idKey, idsIn, isRequirement } from "./ids.ts";
import type { Spec } from "./model.ts";

export interface RequirementTrace {
  id: string;
  /** Its wording, when the spec is at hand. */
  text?: string;
  /** The criteria that cover it, each by its place in its story. */
  criteria: { storyId: string; index: number }[];
}

/** What each criterion `covers`. With the spec, also the requirements behind its criteria, and those that nothing covers. */
export function traceRequirements(stories: readonly Story[], spec?: Spec): RequirementTrace[] {
  const items = new Map(spec?.items.map((item) => [idKey(item.id), item]));
  const traces = new Map<string, RequirementTrace>();
  const traceOf = (id: string): RequirementTrace => {
    const item = items.get(idKey(id));
    const trace = traces.get(idKey(id)) ?? { id: item?.id ?? id, text: item?.text, criteria: [] };
    traces.set(idKey(id), trace);
    return trace;
  };
  const shownBy = (id: string): string[] => {
    const item = items.get(idKey(id));
    return item?.kind === "AC" && item.requirements.length > 0 ? item.requirements : [id];
  };
  for (const { id, kind } of items.values()) if (isRequirement(kind)) traceOf(id);
  for (const story of stories) {
    for (const [index, { covers }] of story.acceptanceCriteria.entries()) {
      const ids = covers.flatMap((name) => (idsIn(name).length > 0 ? idsIn(name) : [name])).flatMap(shownBy);
      for (const trace of new Set(ids.map(traceOf))) trace.criteria.push({ storyId: story.id, index });
    }
  }
  return [...traces.values()].sort((a, b) => a.id.localeCompare(b.id, "en", { numeric: true }));
}
