import { readText } from "../os/files.ts";
import { packagedFile } from "../os/layout.ts";

const COMMENT = /<!--(?:(?!<!--)[\s\S])*?-->\s*/g;

/** Takes out the comments that a packaged template has for whoever fills it in. The owner's own comments stay. */
export function withoutTemplateComments(text: string, template: string, { keepLines = false } = {}): string {
  if (!text.includes("<!--")) return text;
  const squeezed = (comment: string): string => comment.replace(/\s+/g, " ").trim();
  const known = new Set(readText(packagedFile(template))?.match(COMMENT)?.map(squeezed));
  return text.replace(COMMENT, (whole) => {
    if (!known.has(squeezed(whole))) return whole;
    return keepLines ? whole.replace(/[^\n]/g, "") : "";
  });
}
