import fs from "node:fs";
import path from "node:path";
import type { Backlog } from "../backlog/model.ts";
import type { Decision } from "../journal/records.ts";
import { safeName } from "../os/layout.ts";
import { ArcError } from "../text/errors.ts";
import { oneLine } from "../text/format.ts";
import { escapeMarkdown, escapeParagraph } from "../text/markdown.ts";
import { readAdrs } from "./adrs.ts";
import { type DecisionRow, decisionsOf } from "./decisions.ts";

/** Writes a record for each decision that has none, numbered as the folder's records are. Gives the new files. */
export function writeAdrs(folder: string, backlog: Backlog, rows: readonly DecisionRow[]): string[] {
  if (fs.existsSync(folder) && !fs.statSync(folder).isDirectory()) {
    throw new ArcError(`${folder} is a file. Give --adr a folder, such as docs/adr.`);
  }
  const existing = readAdrs(folder);
  const { prefix, digits } = existing.at(-1) ?? { prefix: "", digits: "0000" };
  const written: string[] = [];
  for (const row of rows) {
    for (const [index, decision] of decisionsOf(row).entries()) {
      // The mark finds a record that was renamed, and the name one that was rewritten.
      const mark = `<!-- Arc-Decision: ${safeName(backlog.branchName)}/${safeName(row.story)}/${index + 1} -->`;
      const ending = `-${slugOf(`${row.story} ${decision.decision}`)}.md`;
      if (existing.some(({ name, text }) => text.includes(mark) || name.endsWith(ending))) continue;
      const number = Number(digits) + written.length + 1;
      const file = path.join(folder, prefix + String(number).padStart(digits.length, "0") + ending);
      fs.mkdirSync(folder, { recursive: true });
      fs.writeFileSync(file, `${recordOf(number, decision, contextOf(backlog, row.story))}\n\n${mark}\n`, {
        flag: "wx",
      });
      written.push(file);
    }
  }
  return written;
}

function recordOf(number: number, { decision, rationale }: Decision, context: string): string {
  return [
    `# ${number}. ${escapeMarkdown(oneLine(decision, 100))}`,
    `Date: ${new Date().toISOString().slice(0, 10)}`,
    "## Status\n\nAccepted",
    `## Context\n\n${escapeParagraph(context)}`,
    `## Decision\n\n${escapeParagraph(decision)}`,
    `## Rationale\n\n${escapeParagraph(rationale || "None recorded.")}`,
  ].join("\n\n");
}

function contextOf({ branchName, stories }: Backlog, storyId: string): string {
  const story = stories.find(({ id }) => id === storyId);
  return `Story ${storyId} of ${branchName}${story ? `: ${story.title}. ${story.description}` : "."}`;
}

function slugOf(text: string): string {
  const words = text.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? ["decision"];
  // 56 characters fit a file name in any script.
  const slug = [...words.join("-")].slice(0, 56).join("");
  return slug === words.join("-") ? slug : slug.replace(/-[^-]{0,15}$/, "");
}
