import fs from "node:fs";
import { expect } from "vitest";
import { importBacklog } from "../../src/backlog/formats/import.ts";
import { parseBacklog } from "../../src/backlog/parse.ts";
import { openSource } from "../../src/backlog/reading.ts";

export const fixture = (name: string) => fs.readFileSync(new URL(`fixtures/${name}`, import.meta.url), "utf8");

export const NO_CRITERIA = expect.stringContaining("No criteria were found");

const bytesOf = (content: unknown) =>
  Buffer.isBuffer(content)
    ? content
    : Buffer.from(typeof content === "string" ? content : JSON.stringify(content, null, 2));

export const parse = (content: unknown) => parseBacklog(bytesOf(content), "aes.json");

export async function importFile(name: string, content: unknown = fixture(name), tag?: string) {
  const { backlog, warnings, account } = await importBacklog(openSource(bytesOf(content), name).source, tag);
  return { backlog, warnings, account, stories: backlog.stories, outline: outline(backlog.stories) };
}

/** A line a story: `[x] id title <- dependencies`, with `[-]` for one that is skipped. */
export const outline = (stories) =>
  stories.map(
    ({ id, title, passes, skipped, dependsOn }) =>
      `[${passes ? "x" : skipped ? "-" : " "}] ${id} ${title}${dependsOn.length > 0 ? ` <- ${dependsOn}` : ""}`,
  );

export const criteriaOf = (story) => story.acceptanceCriteria.map(({ text }) => text);

const utf16 = (text: string) => Buffer.from(text, "utf16le");

/** The ways in which people's editors save a text. */
export const SAVED_FORMS: Record<string, (text: string) => Buffer> = {
  "UTF-8": (text) => Buffer.from(text),
  "UTF-8 with a byte order mark": (text) => Buffer.from(`\ufeff${text}`),
  CRLF: (text) => Buffer.from(text.replaceAll("\n", "\r\n")),
  CR: (text) => Buffer.from(text.replaceAll("\n", "\r")),
  "UTF-16": (text) => utf16(`\ufeff${text.replaceAll("\n", "\r\n")}`),
  "UTF-16 big-endian": (text) => utf16(`\ufeff${text}`).swap16(),
  "UTF-16 with no mark": utf16,
  "Windows-1252": (text) => Buffer.from(text.replaceAll("’", "\x92").replaceAll("€", "\x80"), "latin1"),
};
