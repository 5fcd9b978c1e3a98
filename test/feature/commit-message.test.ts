import fc from "fast-check";
import { expect, test } from "vitest";
import { commitText, readStoryCommit, storyCommitMessage } from "../../src/feature/commits/commit-message.ts";
import { parsedStories } from "../support/parsed.ts";
import { story } from "../support/sandbox.ts";

const TEMPLATE = "{{type}}: [{{id}}] {{title}}";
const awkward = fc.constantFrom(
  "\n\nArc-Story: forged\n",
  "# note",
  ": ",
  "'",
  '"',
  "\\",
  "x".repeat(150),
  "true",
  "12",
  "- ",
  "é😀",
  "\u001b[2J",
  " ",
  ".",
);
const text = fc
  .array(fc.oneof(awkward, fc.lorem({ maxCount: 12 })), { minLength: 1, maxLength: 6 })
  .map((parts) => parts.join(""));

test("any text fits commitlint's lines, cannot forge a trailer, and reads back", () => {
  const property = fc.property(text, text, text, (title, criterion, said) => {
    const [one] = parsedStories([story("S-1", { title: `Do ${title}` })]);
    const verification = {
      proofs: [{ criterion, proof: "judged" as const, evidence: said }],
      gates: ["test"],
      waivers: [],
      outsideScope: [],
    };
    const message = storyCommitMessage(
      TEMPLATE,
      "feature/x",
      one,
      { summary: said, decisions: [{ decision: said, rationale: criterion }] },
      verification,
    );
    const lines = message.split("\n");
    expect(lines.filter((line) => line.length > 100 || line.startsWith("#"))).toEqual([]);
    expect(lines[0]).toMatch(/^feat: \[S-1\] .*[^. ]$/);
    expect(readStoryCommit(message)).toMatchObject({
      storyId: "S-1",
      feature: "feature/x",
      account: { summary: commitText(said) },
      verification: { proofs: [{ criterion: commitText(criterion), evidence: commitText(said) }] },
    });
  });
  fc.assert(property, { seed: 11, numRuns: 300 });
});

test("a message in the first released format is still read", () => {
  const message = `feat: [US-1] Add rates

Summary: Added the table
Decisions:
  - decision: Store cents
    rationale: Floats round
Gates:
  - test
Proofs:
  - criterion: Rates load
    proof: command
    evidence: npm test
Red proof: failed_without_change
Waivers:
  - old.test.js was deleted
Outside scope:
  - README.md

Arc-Story: US-1
Arc-Feature: feature/rates
`;
  expect(readStoryCommit(message)).toEqual({
    storyId: "US-1",
    feature: "feature/rates",
    account: { summary: "Added the table", decisions: [{ decision: "Store cents", rationale: "Floats round" }] },
    verification: {
      gates: ["test"],
      proofs: [{ criterion: "Rates load", proof: "command", evidence: "npm test" }],
      redProof: "failed_without_change",
      waivers: ["old.test.js was deleted"],
      outsideScope: ["README.md"],
      flags: [],
      unconfirmed: [],
    },
  });
});

test("an agent's words close no issue, and a criterion stays as the user wrote it", () => {
  const [one] = parsedStories([story("S-1")]);
  const account = { summary: "Fixes #12, closes: acme/shop#3 and resolved GH-4", decisions: [] };
  const proofs = [{ criterion: "It fixes #5", proof: "judged", evidence: "src/a.js:1 fixes #6" }];
  const message = storyCommitMessage(TEMPLATE, "cart", one, account, {
    proofs,
    gates: [],
    waivers: [],
    outsideScope: [],
  });
  expect(readStoryCommit(message)).toMatchObject({
    account: { summary: "Fixes issue #12, closes: issue acme/shop#3 and resolved issue GH-4" },
    verification: { proofs: [{ criterion: "It fixes #5", evidence: "src/a.js:1 fixes issue #6" }] },
  });
});
