import MarkdownIt from "markdown-it";

/** Markdown without the HTML comments that GitHub hides, since nobody there has read them. One in code is shown, and stays. */
export function visibleIn(markdown: string): string {
  const squeezed = (text: string): string => text.replace(/\s+/g, " ");
  const code = new MarkdownIt({ html: true })
    .parse(markdown, {})
    .flatMap((token) => token.children ?? token)
    .filter(({ type }) => ["fence", "code_block", "code_inline"].includes(type))
    .map(({ content }) => squeezed(content));
  return markdown
    .replaceAll("\r\n", "\n")
    .replace(/<!--.*?-->/gs, (comment) => (code.some((each) => each.includes(squeezed(comment))) ? comment : ""))
    .trim();
}
