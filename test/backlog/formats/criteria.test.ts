import { expect, test } from "vitest";
import { criteriaIn } from "../../../src/backlog/formats/markdown/criteria.ts";

test.each([
  [
    "a heading",
    "- Background\n\n## Acceptance Criteria\nIt must:\n\n1. One\n2. Two\n\n## Notes\n- [ ] Later",
    ["One", "Two"],
  ],
  [
    "a line in bold",
    "Text\n**Acceptance criteria:**\n- [x] One\n  - in detail\n\n**Files**\n- a.ts",
    ["One in detail"],
  ],
  ["a plain line", "Acceptance criteria:\n* One\n  goes on", ["One goes on"]],
  ["boxes alone", "- Context\n- [ ] One\n\n### Checklist\n- [x] I searched for duplicates", ["One"]],
  ["code, and nothing else", "```\n- [ ] Sample\n```", []],
])("the criteria of a description with %s", (_, markdown, criteria) => {
  expect(criteriaIn(markdown)).toEqual(criteria);
});
