import path from "node:path";
import { readText } from "../os/files.ts";
import { MANUALS } from "../os/layout.ts";
import { withoutTemplateComments } from "./template-comments.ts";

export interface Manual {
  path: string;
  text: string;
}

export function readManual(root: string): Manual | undefined {
  for (const file of MANUALS) {
    const text = readText(path.join(root, file));
    if (text !== undefined) return { path: file, text: withoutGaps(text.trim()) };
  }
  return undefined;
}

/** Without the example's prompts to its owner, and the sections that held nothing else. */
function withoutGaps(text: string): string {
  return text
    .split(/^(?=## )/m)
    .map((section) => {
      const filled = withoutTemplateComments(section, "COPILOT.md.example");
      return filled !== section && /^## .*\s*$/.test(filled) ? "" : filled;
    })
    .join("")
    .trim();
}
