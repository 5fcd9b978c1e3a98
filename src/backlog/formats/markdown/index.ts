import type { DataPath, Source } from "../../../parse/source.ts";
import { count } from "../../../text/format.ts";
import type { Story } from "../../model.ts";
import { checkStoryCount } from "../../reading.ts";
import type { FormatData } from "../syntax.ts";
import { headOf } from "./head.ts";
import { labelOf, type Outline, readOutline } from "./outline.ts";
import { type Plan, readPlan, SPEC_KIT } from "./plan.ts";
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
  const doubts = [...plan.doubts, ...otherBoxDoubts(plan), ...codeDoubts(outline, plan)];
  return {
    value: {
      ...headOf(outline.sections, drafts),
      ...(project && { project }),
      ...(!closing && checklist),
      userStories: stories,
    },
    notices: doubts.map(({ message, line }) => ({ message, span: source.spanOfLine(line) })),
    spanOf: (path) => source.spanOfLine(lineOf(path)),
    settled: kind === SPEC_KIT,
    kind,
    leftOut: plan.leftOut,
  };
}

function otherBoxDoubts({ otherBoxes }: Plan): Plan["doubts"] {
  const message = `The tasks are numbered, so ${count(otherBoxes.length, "box", "boxes")} without a number, from here on, gave no story. The agent is shown them.`;
  return otherBoxes.slice(0, 1).map(({ line }) => ({ message, line }));
}

/** Within a story, a checklist in code is an example, and the agent is shown it. */
function codeDoubts({ boxesInCode }: Outline, { drafts }: Plan): Plan["doubts"] {
  const covered = drafts.flatMap(({ covers }) => covers);
  return boxesInCode
    .filter((line) => !covered.some((section) => section.line <= line && line <= section.end))
    .map((line) => ({ message: "The boxes in this code block are not tasks.", line }));
}
