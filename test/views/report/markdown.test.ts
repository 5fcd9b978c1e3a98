import fc from "fast-check";
import MarkdownIt from "markdown-it";
import { expect, test } from "vitest";
import { renderMarkdown } from "../../../src/views/report/markdown.ts";
import { stories } from "../../support/sandbox.ts";
import { hostileReport, largeReport, sampleReport } from "./sample.ts";

const parser = new MarkdownIt({ html: true, linkify: true });
const elementsOf = (text: string) =>
  parser
    .render(renderMarkdown(hostileReport(text)))
    .match(/<(?!code>)[!\w]+/g)
    ?.join("");

test("users' text adds no heading, list, link, cell or tag", () => {
  const pieces = [
    "|",
    "\\",
    "`",
    "```",
    "<b>",
    "<!--",
    "# ",
    "- ",
    "1. ",
    "> ",
    "[a](b)",
    "![",
    "**",
    "_",
    "~~",
    "x",
    " ",
  ];
  const texts = fc.array(fc.constantFrom(...pieces, "https://localhost/a"), { minLength: 1, maxLength: 5 });
  const plain = elementsOf("x");
  fc.assert(
    fc.property(texts, (parts) => {
      const text = parts.join("").trim() || "x";
      expect(elementsOf(text), text).toBe(plain);
    }),
    { seed: 1, numRuns: 150 },
  );
});

test("users' text notifies nobody and closes no issue, while code stays as it is", () => {
  const body = renderMarkdown(hostileReport("Closes #12, GH-3, @all, `npm i @shop/cart`"));
  expect(body).toContain("Closes #&#8203;12, GH&#8203;-3, @&#8203;all, `npm i @shop/cart`");
  expect(body).not.toMatch(/#12|@all/);
});

test("a long report is cut to GitHub's limit, says so, and keeps what needs attention", () => {
  const report = largeReport(1000);
  report.stories[999].state = "waiting";
  const body = renderMarkdown(report);
  expect(Buffer.byteLength(body)).toBeLessThan(65_536);
  expect(body).toMatch(/\| US-1000 \|.*\| waiting \|/);
  expect(body).toMatch(/\d+ more did not fit here/);
});

test("the body leads with the verdict and what needs a person", () => {
  const question = { text: "Up or down?", options: ["Up", "Down"], recommendation: "Up" };
  const report = sampleReport(stories(2), [], { "S-2": { state: "waiting", question } });
  expect(
    renderMarkdown({ ...report, name: "cart" })
      .split("\n")
      .slice(0, 8),
  ).toEqual([
    "**Not ready.** 1 of 2 stories passed; the review is clean.",
    "",
    "- Question: S-2, Build S-2",
    "  - Up or down?",
    "  - Option: Up",
    "  - Option: Down",
    "  - The agent recommends: Up",
    '  - `arc answer --feature cart S-2 "…"` answers; then `arc run --feature cart` goes on',
  ]);
});
