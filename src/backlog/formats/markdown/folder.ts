import path from "node:path";
import type { FolderSource } from "../../../parse/folder-source.ts";
import type { Source, Span } from "../../../parse/source.ts";
import { ArcError } from "../../../text/errors.ts";
import { count, shortList } from "../../../text/format.ts";
import { type Fields, isFields, pick } from "../../fields/names.ts";
import { SPRINT_STATUS } from "../../input.ts";
import type { FormatData } from "../syntax.ts";
import { readMarkdown } from "./index.ts";
import { BMAD_EPICS } from "./plan-tasks.ts";
import { readSprintStatus, unreadSprintStatus } from "./sprint-status.ts";
import { STORY_FILES } from "./stories/story-file.ts";

const KINDS = new Map([
  [STORY_FILES.backlogMd, "a folder of Backlog.md tasks"],
  [STORY_FILES.bmad, "a folder of BMAD stories"],
  [STORY_FILES.other, "a folder of stories"],
  [BMAD_EPICS, "a folder of BMAD epics"],
]);

interface StoryFile {
  name: string;
  data: FormatData;
  /** Moves a place in the file to that in the folder's text. */
  shift(span: Span): Span;
}

/** The files that are one story each, in the order of their names. Without any, the files that are one epic each. */
export function readFolder(folder: FolderSource, tidied: (source: Source) => Source): FormatData {
  const sprint = folder.parts.find(({ source }) => path.basename(source.path) === SPRINT_STATUS);
  const files = folder.parts
    .filter((part) => part !== sprint)
    .map(
      ({ source, offset }): StoryFile => ({
        name: path.relative(folder.path, source.path),
        data: readMarkdown(tidied(source), []),
        shift: (span) => ({ ...span, offset: span.offset + offset }),
      }),
    );
  const best = [...KINDS.keys()].find((kind) => files.some(({ data }) => data.kind === kind));
  if (!best) {
    throw new ArcError(
      `${folder.path} is a folder, and none of its files is one story. Name a backlog's file in it, or start each story's file with "# Story 1.1: Its title".`,
    );
  }
  const isTaken = ({ data: { kind = "" } }: StoryFile): boolean =>
    kind === best || (kind !== BMAD_EPICS && KINDS.has(kind));
  const taken = files.filter(isTaken);
  const stories = taken.flatMap((file) => storiesIn(file.data).map((fields, index) => ({ file, fields, index })));

  // A story's file often still says "review" when the sprint has it as done.
  const progress = sprint && readSprintStatus(sprint.source);
  for (const { file, fields } of stories) if (progress?.get(stemOf(file.name)) === "done") fields.passes = true;
  const stems = new Set(files.map(({ name }) => stemOf(name)));
  const unwritten = [...(progress ?? [])].flatMap(([stem, each]) => (each === "open" && !stems.has(stem) ? stem : []));

  const isOwnPriority = best !== BMAD_EPICS && stories.some(({ fields }) => pick(fields, "priority") !== undefined);
  return {
    value: {
      project: path.basename(path.resolve(folder.path)),
      userStories: stories.map(({ fields }, index) => (isOwnPriority ? fields : { ...fields, priority: index + 1 })),
    },
    notices: [
      ...(best === STORY_FILES.bmad && !sprint ? unreadSprintStatus(folder.path).map((message) => ({ message })) : []),
      ...taken.flatMap(({ data, shift }) =>
        data.notices.map(({ message, span }) => ({ message, span: span && shift(span) })),
      ),
    ],
    spanOf([key, place, ...rest], part) {
      const { file, index } = stories[Number(place)] ?? stories[0] ?? {};
      return file?.shift(file.data.spanOf([key ?? "", index ?? 0, ...rest], part)) ?? { offset: 0, length: 0 };
    },
    kind: KINDS.get(best),
    leftOut: [
      ...taken.flatMap(({ data }) => data.leftOut ?? []),
      ...counted(
        files.flatMap((file) => (isTaken(file) ? [] : file.name)),
        "file",
        "with no story",
      ),
      ...counted(unwritten, "open story", `of ${SPRINT_STATUS} with no file yet`),
    ],
  };
}

function counted(names: string[], noun: string, which: string): string[] {
  return names.length > 0 ? [`${count(names.length, noun)} ${which} (${shortList(names)})`] : [];
}

function stemOf(name: string): string {
  return path.parse(name).name.toLowerCase();
}

function storiesIn({ value }: FormatData): Fields[] {
  return isFields(value) && Array.isArray(value.userStories) ? value.userStories.filter(isFields) : [];
}
