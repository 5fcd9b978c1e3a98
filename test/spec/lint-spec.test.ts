import fs from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { claimsOf } from "../../src/spec/claims.ts";
import { lintSpec } from "../../src/spec/lint-spec.ts";
import { parseSpec } from "../../src/spec/markdown/parse.ts";
import { constraintsOf, outOfScopeOf } from "../../src/spec/plan/scope.ts";
import { recogniseSpec } from "../../src/spec/read.ts";

const loans = fs.readFileSync(new URL("fixtures/loans.md", import.meta.url), "utf8");
const lint = (text: string) => lintSpec(parseSpec(text)).map(({ rule, line }) => `${line} ${rule}`);
const links = (text: string) => parseSpec(text).items.map(({ id, requirements }) => [id, ...requirements].join(" "));

describe("the lint of a spec", () => {
  test("is quiet on a good one", () => {
    expect(lint(loans)).toEqual([]);
  });

  test.each([
    ["(FR-1, NFR-1)", "(NFR-1)", ["11 uncovered-requirement"]],
    ["(FR-2)", "", ["12 uncovered-requirement", "27 orphan-criterion"]],
    ["(FR-2)", "(FR-2, FR-9)", ["27 unknown-requirement"]],
    ["### AC-2", "### AC-01", ["27 duplicate-id"]],
    ["within 200 ms", "at once on S3, like FR-1", ["17 unmeasured-requirement"]],
    ["MUST be able to", "can", ["11 weak-requirement"]],
    ["it is due on 15 March", "it works properly", ["21 vague-criterion"]],
    ["  twice.", "  TBD times.", ["13 placeholder"]],
    ["Fines,", "[name the thing],", ["43 placeholder"]],
    ["Fines,", "[Late fines](fines.md), `TODO` lists <!-- TODO -->", []],
    ["None.", "- Can staff override it?\n- [x] Is a week enough?", ["47 open-question"]],
    ["14 days.", "14 days [NEEDS CLARIFICATION: or 21?]", ["11 open-question"]],
    ["## Context", "## Anecdote", ["1 missing-section"]],
    ["**Status:** Approved", "", ["1 missing-section"]],
    ["- FR-2: A", "- A", ["12 unnumbered-requirement", "27 unknown-requirement"]],
  ])('finds, when "%s" becomes "%s": %j', (from, to, expected) => {
    expect(lint(loans.replace(from, to))).toEqual(expected);
  });

  test("never throws, and gives lines that the file has", () => {
    const piece = fc.oneof(
      fc.constantFrom(...loans.split("\n"), "```", "| a | b |", "|-|-|", "> ", "---"),
      fc.string(),
    );
    const property = fc.property(fc.array(piece, { maxLength: 40 }), (lines) => {
      for (const { line } of lintSpec(parseSpec(lines.join("\n")))) {
        expect(line).toBeGreaterThan(0);
        expect(line).toBeLessThanOrEqual(Math.max(1, lines.length));
      }
    });
    fc.assert(property, { seed: 6, numRuns: 300 });
  });
});

describe("a spec may be written", () => {
  test.each([
    [
      "with tables",
      "| Id | Text |\n|-|-|\n| FR-1 | It MUST ring |\n\n| Id | For | Text |\n|-|-|-|\n| AC-1 | FR-1 | It rings |",
      ["FR-1", "AC-1 FR-1"],
    ],
    [
      "without bullets",
      "FR-1: It MUST ring\nFR-2: It MUST stop\nAC-1 (FR-1,\nFR-2): It rings once",
      ["FR-1", "FR-2", "AC-1 FR-1 FR-2"],
    ],
    ["with a range", "- AC-1 (FR-1 to FR-3): It rings", ["AC-1 FR-1 FR-2 FR-3"]],
    ["with numbered headings and a word processor's dashes", "## 3.1 FR–1 Ring\nIt MUST ring", ["FR-1"]],
    [
      "with criteria under their requirement",
      "# Bell\n### Requirement 1\n#### Acceptance Criteria\n1. WHEN pushed THEN it SHALL ring",
      ["FR-1", "AC-1 FR-1"],
    ],
    [
      "with steps as bullets",
      "# Bell\n## Acceptance\n### Rings (FR-1)\n- Given a bell\n- When pushed\n- Then it rings",
      ["AC-1 FR-1"],
    ],
    ["with labels for headings", "**Requirements**\n- It rings\n\n**Non-goals:**\n- Chimes", ["FR-1", "OS-1"]],
    [
      "with a traceability table",
      "# Bell\n- FR-1: It MUST ring\n- AC-1: It rings\n## Traceability\n| a | b |\n|-|-|\n| FR-1 | AC-1 |",
      ["FR-1", "AC-1 FR-1"],
    ],
    [
      "with ids that start a remark",
      "# Bell\n- FR-1: It MUST ring\n## Decisions\n- FR-1 stays\n```\nFR-2: an example\n```",
      ["FR-1"],
    ],
  ])("%s", (_title, text, expected) => {
    expect(links(text)).toEqual(expected);
  });

  test("with front matter and CRLF, and keeps its lines", () => {
    const spec = parseSpec("---\r\nstatus: draft\r\n---\r\n# Bell\r\n- FR-1: It MUST ring\r\n");
    expect(spec).toMatchObject({ title: "Bell", hasStatus: true, items: [{ id: "FR-1", line: 5 }] });
  });
});

test("constraints and out-of-scope items keep the spec's words, globs included", () => {
  expect(constraintsOf(parseSpec(loans))).toEqual([
    "FR-2: A loan MUST NOT be renewed twice.",
    "NFR-1: A renewal MUST answer within 200 ms.",
    "Always: keep dates in UTC.",
    "Never: edit `src/**/*.sql` or `lib/**/*.sql`",
  ]);
  expect(outOfScopeOf(parseSpec(loans))).toEqual(["Fines, which the desk collects."]);
});

test("a boundary's label is not lost for want of a blank line", () => {
  const spec = parseSpec("# Bell\n## Boundaries\n**Always**\n- ring\n**Never:**\n- crack");
  expect(constraintsOf(spec)).toEqual(["Always: ring", "Never: crack"]);
});

test.each([
  ["Context", "Totals come from `sumUp()` in src/cart.js.", ["sumUp", "src/cart.js"]],
  ["Context", "`src/book.py::Book.net` nets on `main`, in `eu-west-1`.", ["src/book.py net"]],
  ["Context", "We will add `src/vat.js` beside the existing `tax.js`.", ["tax.js"]],
  ["Context", "There is no `src/vat.js`. `src/tax.js` does not exist yet. A new `vatOf()` is needed.", []],
  ["Requirements", "- FR-1: `src/vat.js` MUST export `vatOf`.", []],
  ["Requirements", "- FR-1: `vatOf` MUST reuse `roundCents`.", ["roundCents"]],
  ["Requirements", "- FR-1: The existing `Cart.total()` MUST call `vatOf`.", ["total"]],
])('under %s, "%s" claims %j', (heading, text, expected) => {
  const claims = claimsOf(parseSpec(`# VAT\n## ${heading}\n${text}`));
  expect(claims.map(({ file, symbol }) => [file, symbol].filter(Boolean).join(" "))).toEqual(expected);
});

test.each([
  ["a spec", loans, true],
  ["prose", "We want a bell.", true],
  [
    "a spec whose criteria are boxes",
    "# Bell\n## Requirements\n- It rings\n## Acceptance criteria\n- [ ] It rang",
    true,
  ],
  ["a task list", "# Bell\n## Requirements\n- [ ] Buy it\n- [x] Hang it", false],
  ["stories as headings", "# Bell\n## US-1: Hang it\n### Acceptance criteria\n- It hangs", false],
  ["tasks that cite requirements", "- [ ] T001 Hang the bell (FR-1)", false],
  ["a backlog in a code fence", '```json\n{"userStories":[]}\n```', false],
])("Markdown that holds %s is told apart", (_title, text, isSpec) => {
  expect(recogniseSpec(Buffer.from(text), "notes.md") !== undefined).toBe(isSpec);
});
