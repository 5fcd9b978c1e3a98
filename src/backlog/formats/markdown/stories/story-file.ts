import type { Source } from "../../../../parse/source.ts";
import { stemOf } from "../../../fields/head.ts";
import { findKey, isBlank, pick, STORY_NAMES } from "../../../fields/names.ts";
import { text as plainText, references } from "../../../fields/values.ts";
import { progressOf } from "../../../fields/words.ts";
import { listsUnder } from "../../../prose/criteria.ts";
import type { Draft } from "../draft.ts";
import type { Outline, Section } from "../outline.ts";
import type { Plan } from "../plan.ts";
import { progressFields } from "../progress.ts";
import { readFrontMatter } from "./front-matter.ts";
import { readHeading } from "./headings.ts";
import { readStoryText } from "./story-text.ts";

export const STORY_FILES = { backlogMd: "a Backlog.md task", bmad: "a BMAD story", other: "one story" };

// Backlog.md's other files have front matter too.
const NO_TASK = /^(?:decision|doc|m)-\d/i;

/** A file that says that it is one story: by its front matter, or by a title such as "Story 1.2: Export". */
export function declaredStory(source: Source, outline: Outline): Plan | undefined {
  const front = readFrontMatter(source, ["id"]);
  const id = plainText.read(pick(front, "id")) ?? "";
  const [title, another] = outline.sections.filter(({ level }) => level === 1);
  const own = readHeading(title?.heading ?? "");
  const isOtherStory = ({ level, heading }: Section): boolean =>
    level > 1 && /^story \d[\w.]*:/i.test(heading) && readHeading(heading).id !== own.id;
  const holdsMore = outline.sections.some(isOtherStory);
  const isTitled = own.word === "story" && own.isPlain && readHeading(another?.heading ?? "").word !== "story";
  if (isTitled && (!holdsMore || listsUnder(outline.lines, "criteria").length < 2))
    return storyOfFile(source, outline, STORY_FILES.bmad);
  if (!id || NO_TASK.test(id) || holdsMore || pick(front, "status", "dependencies") === undefined) return undefined;
  return storyOfFile(source, outline, pick(front, "title") === undefined ? STORY_FILES.other : STORY_FILES.backlogMd);
}

export function storyOfFile(source: Source, { sections, lines }: Outline, kind: string): Plan {
  const front = readFrontMatter(source, ["id", "title", "status"]);
  const first = sections[1]?.level === 1 ? sections[1] : undefined;
  const heading = readHeading(first?.heading ?? "");
  const text = readStoryText(
    lines.filter(({ number }) => number !== first?.line),
    { takesBullets: false },
  );
  // What is not taken from the front matter stays a field of the story.
  const take = (names: readonly string[]): unknown => {
    const key = names.map((name) => findKey(Object.keys(front), name)).find((each) => each && !isBlank(front[each]));
    if (!key) return undefined;
    const value = front[key];
    delete front[key];
    return value;
  };
  const status = plainText.read(take(["status"])) ?? text.status ?? heading.status;
  const isDone = progressOf(status ?? "") === "done";
  const draft: Draft = {
    line: first?.line ?? 1,
    places: sections.slice(0, 1),
    covers: sections,
    criteria: text.criteria,
    fields: {
      id: plainText.read(take(["id"])) ?? heading.id,
      title: plainText.read(take(["title"])) || heading.title || stemOf(source.path),
      description: [plainText.read(take(["description"])), text.description].filter(Boolean).join("\n\n"),
      dependsOn: references.read(take(STORY_NAMES.dependsOn) ?? text.dependsOn) ?? [],
      // A finished story's file is mostly the record of its work, and no prompt needs that.
      implementationNotes: isDone ? [] : text.notes,
      ...progressFields(text.isTicked, status),
      ...front,
    },
  };
  return { kind, drafts: [draft], project: draft.fields.title, otherBoxes: [], leftOut: [], doubts: [] };
}
