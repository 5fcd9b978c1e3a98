import MarkdownIt from "markdown-it";

const CRITERIA = /^\W*(acceptance(?: criteria| tests)?|criteria|done when)\W*$/i;
const NO_CRITERIA = /^\W*(out of scope|non-goals|(?:pre-?\w+ )?checklist|code of conduct|validations?)\W*$/i;
const BOX = /^\[[ xX]\]\s+/;

/** The criteria in a Markdown description: the items under a title such as "Acceptance criteria", or else those that have a box. */
export function criteriaIn(markdown: string): string[] {
  const items: { title: string; text: string }[] = [];
  let title = "";
  let depth = 0;
  let isHeading = false;
  for (const { type, content } of new MarkdownIt().parse(markdown, {})) {
    if (type === "list_item_open" && depth++ === 0) items.push({ title, text: "" });
    if (type === "list_item_close") depth--;
    if (type.startsWith("heading_")) isHeading = type === "heading_open";
    if (type !== "inline") continue;
    const item = depth > 0 ? items.at(-1) : undefined;
    const lastLine = content.split("\n").at(-1) ?? "";
    if (item) item.text += item.text ? ` ${content.replace(BOX, "")}` : content;
    // A line in bold, or one of the known titles, serves as a heading too. "It must:" only leads into the list.
    else if (isHeading || /^(\*\*|__).*\1:?$/.test(lastLine) || CRITERIA.test(lastLine) || NO_CRITERIA.test(lastLine))
      title = lastLine;
  }
  const titled = items.filter((item) => CRITERIA.test(item.title));
  const boxed = items.filter((item) => BOX.test(item.text) && !NO_CRITERIA.test(item.title));
  return (titled.length > 0 ? titled : boxed)
    .map(({ text }) => text.replace(BOX, "").replace(/\s+/g, " ").trim())
    .filter(Boolean);
}
