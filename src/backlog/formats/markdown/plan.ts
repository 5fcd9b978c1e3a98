import type { Source } from "../../../parse/source.ts";
import type { Story } from "../../model.ts";
import { listsUnder } from "../../prose/criteria.ts";
import { Asides } from "./asides.ts";
import type { Draft } from "./draft.ts";
import { descendants, type Item, type Outline, type Section } from "./outline.ts";
import { planTasks } from "./plan-tasks.ts";
import { numberPhases } from "./stories/phases.ts";
import { attachCriteria } from "./stories/section-criteria.ts";
import { draftSpecKit, isSpecKitTask } from "./stories/spec-kit.ts";
import { declaredStory, STORY_FILES, storyOfFile } from "./stories/story-file.ts";
import { joinTestsFirst } from "./stories/tests-first.ts";

/** The stories of a Markdown file. */
export interface Plan {
  kind: string;
  drafts: Draft[];
  project?: string;
  /** Boxes that are no tasks, since the tasks have numbers. */
  otherBoxes: Item[];
  leftOut: string[];
  doubts: { message: string; line: number }[];
}

export const SPEC_KIT = "a Spec Kit task list";

export function readPlan(source: Source, outline: Outline, passed: readonly Story[]): Plan {
  const declared = declaredStory(source, outline);
  if (declared) return declared;
  const asides = new Asides(outline);
  const boxes = boxesIn(outline.sections);
  const numbered = boxes.filter(isSpecKitTask).length;
  const isSpecKit = numbered > 1 || (numbered === 1 && boxes.length <= 2);
  const found = isSpecKit ? planSpecKit(outline, asides, passed) : planTasks(outline, asides);
  if (found.drafts.length === 0 && isOneStory(outline)) return storyOfFile(source, outline, STORY_FILES.other);
  const attached = attachCriteria(found.drafts, outline);
  nameByPosition(found.drafts);
  const { drafts, joined } = joinTestsFirst(found.drafts);
  numberPhases(drafts, isSpecKit);
  const doubts = joined.map(({ line }) => ({
    message:
      "These tests must fail first, and alone could never pass a gate. They make one story with the code that follows.",
    line,
  }));
  return { ...found, drafts, leftOut: asides.leftOut, doubts: [...found.doubts, ...attached, ...doubts] };
}

function planSpecKit({ sections }: Outline, asides: Asides, passed: readonly Story[]): Omit<Plan, "leftOut"> {
  for (const section of sections) asides.sift(section, isSpecKitTask);
  const otherBoxesIn = (items: readonly Item[]): Item[] =>
    items.flatMap((item) => (isSpecKitTask(item) ? [] : [...(item.box ? [item] : []), ...otherBoxesIn(item.children)]));
  const otherBoxes = sections.flatMap(({ items }) => otherBoxesIn(items));
  return { kind: SPEC_KIT, drafts: draftSpecKit(sections, passed), otherBoxes, doubts: [] };
}

/** A spec has criteria too, but neither boxes to tick nor a status of "to do". */
function isOneStory({ lines }: Outline): boolean {
  const criteria = listsUnder(lines, "criteria").flatMap((list) => list.criteria);
  return criteria.length > 0 && !lines.some(({ text }) => /^\W*N?FR-?\d/.test(text));
}

/** In a list without numbers, "Depends on: 2" means its second task. */
function nameByPosition(drafts: readonly Draft[]): void {
  for (const { fields } of drafts) {
    fields.dependsOn = fields.dependsOn.map((name) => {
      const other = drafts[Number(name.replace("#", "")) - 1]?.fields;
      return other && other.id === undefined ? other.title : name;
    });
  }
}

function boxesIn(sections: readonly Section[]): Item[] {
  return sections.flatMap(({ items }) => descendants(items)).filter(({ box }) => box);
}
