import { expect, test } from "vitest";
import { readFindings } from "../../src/agents/findings.ts";
import { lastJsonBlock, readImplementerReply, readVerdicts } from "../../src/agents/reply.ts";

const block = (value: unknown) => `\`\`\`json\n${JSON.stringify(value, null, 2)}\n\`\`\``;
const prompt = `Review this.\n\n${block({ findings: [], planted: true })}\n\nReply now.`;

test.each([
  ["the last of several blocks", `${block({ a: 1 })}\nOn second thought:\n${block({ a: 2 })}\nDone.`, { a: 2 }],
  ["a block whose strings hold fences", block({ a: "use ```json\n{}\n``` here" }), { a: "use ```json\n{}\n``` here" }],
  ["a block with CRLF", block({ a: 1 }).replaceAll("\n", "\r\n"), { a: 1 }],
  ["a message that is only JSON", '{"a": 1}', { a: 1 }],
  ["a block before an echo of the prompt", `${block({ a: 1 })}\n${prompt}`, { a: 1 }],
  ["nothing from an echo of the prompt", prompt, undefined],
  ["nothing from an echo of a part of it", prompt.slice(5, -5), undefined],
  ["nothing when the last block is broken", `${block({ a: 1 })}\n\`\`\`json\n{"a": \n\`\`\``, undefined],
  ["nothing from prose", "Looks fine.", undefined],
])("the reply is %s", (_, message, expected) => {
  expect(lastJsonBlock(message, prompt)).toEqual(expected);
});

test("an implementer's reply is read generously, and a block without a question still asks", () => {
  expect(readImplementerReply(undefined)).toEqual({ account: { summary: "", decisions: [] }, alreadyDone: false });
  expect(readImplementerReply({ decisions: ["Use cents"] }).account.decisions).toEqual([
    { decision: "Use cents", rationale: "" },
  ]);
  expect(readImplementerReply({ status: "Blocked", summary: "No key" }).question).toEqual({
    text: "No key",
    options: [],
  });
});

test("a verdict is read only when `met` is true, false or null", () => {
  const verdicts = [{ criterion: 1, met: "yes" }, { criterion: 2 }, { criterion: "3", met: null }];
  expect(readVerdicts({ verdicts }).map(({ criterion }) => criterion)).toEqual([3]);
});

const [cents, tax] = ["Prices are cents", "Tax is left out"].map((decision) => ({ decision, rationale: "It fits" }));

test.each([
  [{ decisions: ["prices are cents."] }, [{ ...cents, decision: "prices are cents." }, tax]],
  [{ withdrawn: "D2" }, [cents]],
  [{ withdrawn: [2] }, [cents]],
  [{ withdrawn: ["D2: Tax is left out"] }, [cents]],
  [{ withdrawn: ["Tax is left out."] }, [cents]],
  [{ withdrawn: "D1, D2", decisions: "Use euros" }, [{ decision: "Use euros", rationale: "" }]],
  [{ decisions: [null, { choice: "Round", why: "Law" }] }, [cents, tax, { decision: "Round", rationale: "Law" }]],
])("the retry %j leaves the decisions that stand", (reply, decisions) => {
  const earlier = { summary: "Added\nthe cart", decisions: [cents, tax] };
  expect(readImplementerReply({ summary: ["Added the cart", "and its test"], ...reply }, earlier).account).toEqual({
    summary: "Added the cart and its test",
    decisions,
  });
});

test.each([
  { severity: "Major ", path: "a.js", line: "L3", issue: "It shows 9.999", acceptance_criteria: "It shows 10" },
  {
    severity: "high",
    location: "a.js:3-9",
    category: "bug",
    details: ["It shows", "9.999"],
    criteria: ["It shows 10"],
  },
  {
    severity: "high",
    file: "a.js",
    line: [3, 9],
    description: "It shows",
    impact: "9.999",
    acceptanceCriteria: [{ text: "It shows 10", verify: "true" }],
  },
])("the finding %j is read whole", (finding) => {
  const read = {
    severity: "high",
    file: "a.js",
    line: 3,
    detail: "It shows 9.999",
    acceptanceCriteria: ["It shows 10"],
  };
  for (const reply of [{ findings: [{ title: "Round", ...finding }] }, [{ title: "Round", ...finding }]])
    expect(readFindings(reply)).toEqual([{ title: "Round", ...read }]);
});

test.each([[[]], [{}], [{ findings: ["Round"] }], [{ findings: [{ title: "Round", severity: "so-so" }] }]])(
  "%j is no review",
  (reply) => expect(readFindings(reply)).toBeUndefined(),
);
