import type { DataPath, Source } from "../../../parse/source.ts";
import type { Story } from "../../model.ts";
import { checkStoryCount } from "../../reading.ts";
import type { FormatData } from "../syntax.ts";
import { doubtsAbout } from "./doubts.ts";
import { headOf } from "./head.ts";
import { labelOf, readOutline } from "./outline.ts";
import { readPlan, SPEC_KIT } from "./plan.ts";
import { isToBuild } from "./progress.ts";

/** Task lists, plans and files that are one story. The order of the tasks becomes their priority. */
export function readMarkdown(source: Source, passed: readonly Story[]): FormatData {
  checkStoryCount(source, source.text.match(/^[-*+] \[[ xX-]\] (?!\W*(T\d|\d+\.\d))/gm)?.length ?? 0);
  const outline = readOutline(source);
  const plan = readPlan(source, outline, passed);
  const { kind, drafts, otherBoxes, project } = plan;
  // Other boxes are mostly a closing checklist, so the last story to run is shown them. Spec Kit's are its own paperwork.
  const checklist = otherBoxes.length > 0 ? { checklist: otherBoxes.map(labelOf) } : {};
  const closing = kind === SPEC_KIT ? undefined : drafts.findLast(isToBuild);
  if (closing) Object.assign(closing.fields, checklist);
  const stories = drafts.map(({ fields, criteria }, index) => ({
    ...(project === undefined && { priority: index + 1 }),
    ...fields,
    ...(criteria.length > 0 && { acceptanceCriteria: criteria.map(({ text }) => text) }),
  }));
  const lineOf = ([, index, field, item]: DataPath): number => {
    const draft = drafts[Number(index)];
    return (field === "acceptanceCriteria" ? draft?.criteria[Number(item)]?.line : undefined) ?? draft?.line ?? 1;
  };
  return {
    value: {
      ...headOf(outline.sections, drafts),
      ...(project && { project }),
      ...(!closing && checklist),
      userStories: stories,
    },
    notices: doubtsAbout(plan, outline, source.path).map(({ message, line }) => ({
      message,
      span: source.spanOfLine(line),
    })),
    spanOf: (path) => source.spanOfLine(lineOf(path)),
    settled: kind === SPEC_KIT,
    kind,
    leftOut: plan.leftOut,
  };
}
