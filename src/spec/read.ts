import path from "node:path";
import { decodeText } from "../parse/decode.ts";
import { readInput } from "../parse/input-limits.ts";
import { Folder } from "../project/folder.ts";
import { ArcError } from "../text/errors.ts";
import { shellWord, shortList } from "../text/format.ts";
import { isRequirement } from "./ids.ts";
import { parseSpec } from "./markdown/parse.ts";
import type { Section } from "./markdown/sections.ts";
import type { Spec } from "./model.ts";
import { slugOf } from "./slug.ts";

export const SPECS_FOLDER = "specs";

const SAYS_NOTHING = /^(?:feature|specs?|specification|requirements(?:-document)?|prd|readme|docs?|todo-.*)$/;
const DATA_FILE = /\.(?:json[5cl]?|ndjson|ya?ml|[ct]sv)$/i;
const MARKDOWN_FILE = /\.(?:md|markdown|mdx)$/i;
const CHECK_BOX = /^\[.?\]\*?\s/;
const STORY_HEADING = /^(?:US|T|(?:user )?story|task)[- ]?\d/i;
/** Where a spec has check boxes of its own. */
const TICKED_IN_SPECS: (Section | undefined)[] = ["FR", "NFR", "AC", "EC", "questions", "assumptions"];

export function readSpec(file: string): Spec {
  if (DATA_FILE.test(file)) {
    throw new ArcError(
      `${file} is not a Markdown spec. If it is a backlog, \`arc run ${shellWord(file)}\` takes it as it is.`,
    );
  }
  return toSpec(readInput(file), file);
}

export function toSpec(bytes: Buffer, displayPath: string): Spec {
  const { text } = decodeText(bytes);
  if (text.trim() === "") throw new ArcError(`${displayPath} is empty. \`arc spec new\` writes a spec to start from.`);
  if (text.includes("\0")) throw new ArcError(`${displayPath} is not text. Save the spec as Markdown, in UTF-8.`);
  return parseSpec(text);
}

/** The spec that a file holds. Undefined for a backlog, which may be a Markdown task list. */
export function recogniseSpec(bytes: Buffer, file: string): Spec | undefined {
  if (DATA_FILE.test(file)) return undefined;
  const { text } = decodeText(bytes);
  if (text.includes("\0") || text.trim() === "") return undefined;
  const spec = parseSpec(text);
  if (spec.items.some(({ kind, numbered }) => numbered && isRequirement(kind)) && !isTaskFile(file)) return spec;
  const mayBeSpec = MARKDOWN_FILE.test(file) || spec.sections.size > 1;
  return mayBeSpec && !listsTasks(spec) && !holdsJson(spec) ? spec : undefined;
}

/** The repository's one spec: `spec.md`, or a file under `specs/`. */
export function findSpec(root: string): string {
  const project = new Folder(root);
  const filed = project.child(SPECS_FOLDER).files(1);
  const specs = [
    ...project.files().filter((file) => /^spec\.md$/i.test(file)),
    ...filed.filter((file) => /^[^/]+\.md$|\/spec\.md$/i.test(file)).map((file) => `${SPECS_FOLDER}/${file}`),
  ];
  const [only, ...others] = specs;
  if (!only)
    throw new ArcError(
      `There is no spec.md, and no spec in ${SPECS_FOLDER}/. Name your file, or write one with \`arc spec new\`.`,
    );
  if (others.length > 0)
    throw new ArcError(`There are several specs: ${shortList(specs, 10)}. Name the one that you mean.`);
  return path.join(root, only);
}

/** A short name for the feature, from the spec's title. In `specs/` the file's name is first: it was drafted under it. */
export function nameOfSpec({ title = "" }: Spec, file: string): string {
  const { name, dir } = path.parse(path.resolve(file));
  const folder = path.basename(dir);
  const names = (folder === SPECS_FOLDER ? [name, title] : [title, name, folder]).map((each) => slugOf(each));
  return names.find((each) => each && !SAYS_NOTHING.test(each)) ?? "feature";
}

function isTaskFile(file: string): boolean {
  return /^(?:tasks|todo|backlog)\./i.test(path.basename(file));
}

function listsTasks({ blocks, sections }: Spec): boolean {
  const boxes = blocks.filter(({ kind, text }) => kind === "entry" && CHECK_BOX.test(text));
  if (sections.has("FR") && sections.has("AC")) return boxes.some(({ section }) => !TICKED_IN_SPECS.includes(section));
  return boxes.length > 0 || blocks.some(({ kind, text }) => kind === "heading" && STORY_HEADING.test(text));
}

function holdsJson({ source, blocks }: Spec): boolean {
  return (
    /^\s*[{[]/.test(source) ||
    blocks.some(({ kind, text }) => kind === "code" && /"(?:userStories|tasks)"\s*:/.test(text))
  );
}
