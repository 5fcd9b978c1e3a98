import path from "node:path";
import { readText } from "../os/files.ts";
import { MANUALS, packagedFile } from "../os/layout.ts";

export interface Manual {
  path: string;
  text: string;
}

const COMMENT = /<!--(?:(?!<!--)[\s\S])*?-->/g;

export function readManual(root: string): Manual | undefined {
  for (const file of MANUALS) {
    const text = readText(path.join(root, file));
    if (text !== undefined) return { path: file, text: withoutGaps(text.trim()) };
  }
  return undefined;
}

/** Without the example's prompts to its owner, and the sections that held nothing else. The owner's own comments stay. */
function withoutGaps(text: string): string {
  if (!text.includes("<!--")) return text;
  const squeezed = (comment: string): string => comment.replace(/\s+/g, " ");
  const gaps = new Set(readText(packagedFile("COPILOT.md.example"))?.match(COMMENT)?.map(squeezed));
  return text
    .split(/^(?=## )/m)
    .map((section) => {
      const filled = section.replace(new RegExp(`(${COMMENT.source})\\s*`, "g"), (whole, comment: string) =>
        gaps.has(squeezed(comment)) ? "" : whole,
      );
      return filled !== section && /^## .*\s*$/.test(filled) ? "" : filled;
    })
    .join("")
    .trim();
}
