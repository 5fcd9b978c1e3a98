import { isFields } from "../../fields/names.ts";

const HTML = /^\s*<(?:div|p|[ou]l|h\d|span|b|strong)\b/i;
const ENTITIES: Record<string, string> = { amp: "&", lt: "<", gt: ">", quot: '"', nbsp: " ", "#39": "'" };

/** As Markdown, a text that Jira's API gives as a tree, or that Azure DevOps gives as HTML. Any other value stays. */
export function fromRichText(value: unknown): unknown {
  if (isFields(value) && value.type === "doc" && Array.isArray(value.content)) return fromTree(value).trim();
  return typeof value === "string" &&
    HTML.test(value) &&
    /<\/(?:div|p|li)>/i.test(value) &&
    !/^(?:#|[-*] )/m.test(value)
    ? fromHtml(value)
    : value;
}

function fromTree(node: unknown): string {
  if (!isFields(node)) return "";
  const attributes = isFields(node.attrs) ? node.attrs : {};
  const inner = Array.isArray(node.content)
    ? node.content.map(fromTree).join("")
    : String(node.text ?? attributes.text ?? attributes.url ?? "");
  const item = (marker: string): string => `${marker}${inner.trim().replace(/\n+/g, "\n  ")}\n`;
  switch (node.type) {
    case "heading":
      return `${"#".repeat(Math.min(Number(attributes.level) || 2, 6))} ${inner}\n\n`;
    case "listItem":
      return item("- ");
    case "taskItem":
      return item(attributes.state === "DONE" ? "- [x] " : "- [ ] ");
    case "codeBlock":
      return `\`\`\`\n${inner}\n\`\`\`\n\n`;
    case "paragraph":
      return `${inner}\n\n`;
    case "bulletList":
    case "orderedList":
    case "taskList":
    case "hardBreak":
      return `${inner}\n`;
    default:
      return inner;
  }
}

function fromHtml(html: string): string {
  let depth = 0;
  return html
    .replace(/\s+/g, " ")
    .replace(/<(\/?)(\w+)[^<>]*>/g, (_, closes: string, name: string) => {
      const tag = name.toLowerCase();
      if (tag === "ul" || tag === "ol") depth = Math.max(0, depth + (closes ? -1 : 1));
      if (tag === "li") return closes ? "" : `\n${"  ".repeat(Math.min(10, Math.max(0, depth - 1)))}- `;
      if (/^h\d$/.test(tag)) return closes ? "\n" : "\n\n## ";
      if (depth > 0) return tag === "br" ? " " : "";
      if (closes && /^(p|[ou]l)$/.test(tag)) return "\n\n";
      return tag === "br" || (closes && /^(div|tr)$/.test(tag)) ? "\n" : "";
    })
    .replace(/&(\w+|#39);/g, (whole, name: string) => ENTITIES[name] ?? whole)
    .trim();
}
