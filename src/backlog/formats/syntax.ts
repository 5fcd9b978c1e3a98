import path from "node:path";
import { stripVTControlCharacters } from "node:util";
import { FolderSource } from "../../parse/folder-source.ts";
import { type Data, Source, textOf } from "../../parse/source.ts";
import { keepsSpelling } from "../fields/names.ts";
import { findJson, readJson } from "../json/read.ts";
import type { Story } from "../model.ts";

export type Syntax = "json" | "jsonl" | "yaml" | "csv" | "markdown";

export interface FormatData extends Data {
  /** The format has itself taken over what passed in an earlier import. */
  settled?: boolean;
  /** What the file was taken for, where its syntax tells. */
  kind?: string;
  leftOut?: string[];
}

const BOX = /^[ \t>]*(?:[-*+]|\d+[.)])[ \t]*\[[ xX-]\]/m;
const TASK_HEADING = /^#{1,6} \W{0,4}(?:task|story) \d/im;
const BY_EXTENSION: Record<string, Syntax> = {
  ".json": "json",
  ".jsonc": "json",
  ".jsonl": "jsonl",
  ".ndjson": "jsonl",
  ".yaml": "yaml",
  ".yml": "yaml",
  ".csv": "csv",
  ".tsv": "csv",
  ".md": "markdown",
  ".markdown": "markdown",
};

/** By the file's extension, else by its content. */
export function syntaxOf(source: Source): Syntax {
  if (source instanceof FolderSource) return "markdown";
  const { path: file, text } = source;
  const named = BY_EXTENSION[path.extname(file).toLowerCase()];
  if (named === "yaml" || named === "csv") return named;
  const json = findJson(text);
  const start = textOf(text, json).trimStart();
  const isJson =
    /^(\{|\/[/*]|\[\s*([{"/]|\]\s*$))/.test(start) &&
    (json.offset === 0 || !(BOX.test(text) || TASK_HEADING.test(text)));
  const isLines = named === "jsonl" ? !start.startsWith("[") : /^\{.*\}[ \t]*[\r\n]\s*\{/.test(start);
  if (isJson) return isLines ? "jsonl" : "json";
  if (named) return named;
  if (BOX.test(stripVTControlCharacters(text)) || TASK_HEADING.test(text)) return "markdown";
  return /^(\w+:[ \t]*$|[ \t]*- \w+: )/m.test(text) ? "yaml" : "csv";
}

/** Each syntax is loaded when a file has it. `passed` holds the stories of an earlier import that have passed. */
export async function readData(source: Source, passed: readonly Story[]): Promise<FormatData> {
  if (source instanceof FolderSource) return (await import("./markdown/folder.ts")).readFolder(source, tidied);
  switch (syntaxOf(source)) {
    case "json":
      return readJson(source);
    case "jsonl":
      return (await import("./json-lines.ts")).readJsonLines(source);
    case "yaml":
      return (await import("../../parse/yaml.ts")).readYaml(tidied(source), keepsSpelling);
    case "csv":
      return (await import("./csv.ts")).readCsv(tidied(source));
    case "markdown":
      return (await import("./markdown/index.ts")).readMarkdown(tidied(source), passed);
  }
}

/** Without a code fence around the whole text, and without lone carriage returns. Every offset stays. */
function tidied({ path: file, text }: Source): Source {
  return new Source(file, unfenced(text.replace(/\r(?!\n)/g, "\n")));
}

function unfenced(text: string): string {
  const opening = /^\s*`{3,}(ya?ml|csv|md|markdown)?[ \t]*(?=[\r\n])/i.exec(text);
  const body = text.trimEnd();
  const closing = body.lastIndexOf("\n```") + 1;
  if (!opening || closing < opening[0].length || !/^`+$/.test(body.slice(closing))) return text;
  return opening[0].replace(/\S/g, " ") + text.slice(opening[0].length, closing);
}
