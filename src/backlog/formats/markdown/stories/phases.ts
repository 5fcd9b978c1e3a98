import type { Draft } from "../draft.ts";
import { ancestry, type Section } from "../outline.ts";

const PHASE =
  /^[^\p{L}\p{N}]*(?:phase|stage|wave|milestone|sprint|chunk|step|part)[ -]?(?:\d|[ivx]+\b|[a-z]\b|one\b|two\b|three\b|four\b|five\b)/iu;

/** Numbers the phases that the stories stand in. Each of Spec Kit's sections is one, whatever it is called. */
export function numberPhases(drafts: readonly Draft[], isSpecKit: boolean): void {
  const phaseOf = ({ covers, places }: Draft): Section | undefined => {
    const last = places.at(-1);
    const around = [...(isSpecKit ? [] : covers.slice(0, 1)), ...(last ? ancestry(last) : [])];
    const named = around.find(({ heading }) => PHASE.test(heading));
    return named ?? (isSpecKit && last && !isUntitled(last) ? topicSection(last) : undefined);
  };
  const phases = [...new Set(drafts.flatMap((draft) => phaseOf(draft) ?? []))].sort((a, b) => a.line - b.line);
  if (phases.length < 2) return;
  const numbers = new Map<Section | undefined, number>(phases.map((phase, index) => [phase, index + 1]));
  for (const draft of drafts) draft.fields.parallelGroup = numbers.get(phaseOf(draft));
}

/** The outermost section around this one that has a subject of its own. */
export function topicSection(section: Section): Section {
  return ancestry(section).findLast((each) => !isUntitled(each)) ?? section;
}

export function isUntitled({ level, heading }: Section): boolean {
  return level <= 1 || /^(tasks|to ?do)$/i.test(heading);
}
