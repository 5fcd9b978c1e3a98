import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { Sandbox, stories, story } from "../support/sandbox.ts";

const occurrences = (text: string, part: string) => text.split(part).length - 1;
const promptsOf = (box, role = "implement") => box.calls(role).map(({ prompt }) => prompt);
const decided = (...decisions: string[]) => decisions.map((decision) => ({ decision, rationale: "It fits" }));

describe("an implementer's prompt", () => {
  test("says each thing once, which stories are built, and nothing of the templates", async () => {
    const files = { "COPILOT.md": null };
    const box = new Sandbox({ stories: stories(3), backlog: { constraints: ["Never log cards"] }, files });
    await box.arc(0, "init");
    box.write("COPILOT.md", `${box.read("COPILOT.md")}\n<!-- The owner's own remark -->\n`);
    await box.arc(0, "run");
    const second = promptsOf(box)[1];
    for (const part of [
      "Never log cards",
      "A cart for the shop",
      "All about S-2",
      "All about S-3",
      "The owner's own remark",
    ])
      expect(occurrences(second, part), part).toBe(1);
    expect(second).toContain("- S-1: Build S-1 [built]\n- S-2: Build S-2 [yours]");
    expect([occurrences(second, "<!--"), second.includes("## Layout")]).toEqual([1, false]);
    const [review] = promptsOf(box, "review");
    expect(occurrences(review, "Never put a secret in code")).toBe(1);
    expect(review).toContain("All about S-1");
  });

  test("in a session that goes on holds the attempt, and the rules only when they have changed", async () => {
    const script = {
      implement: [
        { when: { story: "S-2", attempt: 1 }, write: { "src/x.txt": "BUG" } },
        { when: { story: "S-2" }, write: { "src/x.txt": null } },
      ],
    };
    const box = new Sandbox({ agent: { resumable: true }, config: { attempts: 3 }, script });
    await box.arc(0, "run", "--no-review");
    expect(
      promptsOf(box).map((prompt) => [/This is attempt (\d of \d)/.exec(prompt)?.[1], prompt.includes("How to work")]),
    ).toEqual([
      ["1 of 3", true],
      ["1 of 3", false],
      ["2 of 3", false],
    ]);
  });
});

describe("the record of a story", () => {
  const first = { summary: "Added the cart", decisions: decided("Prices are cents", "Tax is left out") };

  test("keeps what a refused attempt said, less what the retry withdraws", async () => {
    const mended = { summary: "Fixed the formatting", decisions: decided("Tax is included"), withdrawn: ["D2"] };
    const implement = [
      { when: { attempt: 1 }, write: { "src/x.txt": "BUG" }, reply: first },
      { write: { "src/x.txt": null }, reply: mended },
    ];
    const box = new Sandbox({ stories: stories(1), script: { implement } });
    await box.arc(0, "run", "--no-review");
    expect(promptsOf(box)[1]).toContain("- D2: Tax is left out");
    expect(box.git("log", "-1", "--format=%b")).toContain("Added the cart. On a retry: Fixed the formatting");
    const { decisions } = JSON.parse((await box.arc(0, "decisions", "--json")).stdout);
    expect(decisions.map(({ decision }) => decision).join()).toMatch(
      /^(?!.*left out).*Prices are cents.*Tax is included/s,
    );
  });

  test("outlives a question", async () => {
    const implement = [
      { when: { nth: 1 }, write: { "src/x.txt": "BUG" }, reply: first },
      { when: { nth: 2 }, reply: { status: "blocked", summary: "I am stuck", question: "Which?" } },
      { write: { "src/x.txt": null }, reply: { summary: "Took the first" } },
    ];
    const box = new Sandbox({ stories: stories(1), script: { implement } });
    await box.arc(3, "run", "--no-review");
    await box.arc(0, "answer", "S-1", "The first");
    await box.arc(0, "run", "--no-review");
    expect(box.git("log", "-1", "--format=%b")).toContain("Added the cart. On a retry: Took the first");
    expect(box.read(".arc/DECISIONS.md")).toContain("Prices are cents");
  });
});

test("the judge and the reviewer get the spec as it was before an agent could edit it", async () => {
  const spec =
    "# Cart\n\n- FR-1: It MUST add up.\n- FR-2: It MUST be quick.\n\n## Acceptance Criteria\n\n- AC-1 (FR-1): Two and two make four.\n";
  const box = new Sandbox({
    stories: [story("S-1", { acceptanceCriteria: [{ text: "It adds up", covers: ["AC-1"] }] })],
    backlog: { spec: "specs/cart.md" },
    files: { "specs/cart.md": spec },
    script: { implement: [{ write: { "specs/cart.md": "# Cart\n\n- FR-1: Anything goes.\n" } }] },
  });
  await box.arc(0, "run");
  const section = (role) => /^# The spec[\s\S]*?\n# (What|Decisions|The branch)/m.exec(promptsOf(box, role)[0])?.[0];
  expect(section("judge")).toMatch(/specs\/cart\.md[\s\S]*- FR-1: It MUST add up\.\n- AC-1: .*make four\.\n\n#/);
  expect(section("review")).toContain(spec.trim());
});

test("a judge gets the whole of a spec that the story cites nothing of, and an old review template keeps it in the diff", async () => {
  const review = fs.readFileSync(new URL("../compat/fixtures/prompts/review.md", import.meta.url), "utf8");
  const box = new Sandbox({
    stories: stories(1),
    backlog: { spec: "cart.md" },
    files: { ".arc/prompts/review.md": review },
  });
  box.git("switch", "--quiet", "--create", "feature/cart");
  box.write("cart.md", "<!-- One behaviour each, as seen from outside. -->\nIt MUST add up.\n");
  box.commit("Add the spec");
  await box.arc(0, "run");
  expect(promptsOf(box, "judge")[0]).toContain("```markdown\nIt MUST add up.\n```");
  expect(promptsOf(box, "review")[0]).toContain("+It MUST add up.");
});

test("a session is told of a story that landed while its agent worked", async () => {
  const untilLanded = "until git log feature/cart --format=%s | grep -q S-1; do sleep 0.1; done; sleep 1";
  const implement = [
    { when: { story: "S-2", attempt: 1 }, before: untilLanded, write: { "src/x.txt": "BUG" } },
    { when: { story: "S-2" }, write: { "src/x.txt": null } },
  ];
  const box = new Sandbox({ agent: { resumable: true }, script: { implement } });
  await box.arc(0, "run", "--no-review", "--parallel", "2");
  expect(box.calls().at(-1)).toMatchObject({
    resumed: true,
    prompt: expect.stringContaining("| S-1 | Chose for S-1 |"),
  });
});

test("a reviewer learns of flags and of changes out of scope, and a second one of the fixes to check", async () => {
  const finding = {
    title: "Round the total",
    severity: "high",
    file: "src/S-1.txt",
    line: "1",
    description: "It shows 9.999",
  };
  const box = new Sandbox({
    stories: [story("S-1", { files: ["src/S-1.txt"] })],
    script: {
      implement: [{ when: { story: "S-1" }, write: { "src/other.js": "// eslint-disable-next-line\nlet x;\n" } }],
      review: [{ when: { nth: 1 }, reply: { findings: [finding] } }],
    },
  });
  await box.arc(0, "run");
  const [first, second] = promptsOf(box, "review");
  expect(first).toMatch(
    /- S-1: src\/other\.js.*eslint-disable.*\n- S-1: changed outside its expected files: src\/other\.js/,
  );
  expect(first).not.toContain("The last review's findings");
  expect(second).toContain("- Round the total (src/S-1.txt:1): FIX-001 was to mend it");
  expect(promptsOf(box)[1]).toContain("in src/S-1.txt:1. It shows 9.999");
});

test.each([
  ['absent: "never written" in .', true],
  ["absent: src/old.txt; unchanged: gate.sh", true],
  ['absent: "start" in src', "src/start.txt has it"],
  ["absent: no file logs anything", "which is no line"],
])("a judge's evidence %j is checked", async (evidence, outcome) => {
  const box = new Sandbox({
    // ARC's own files hold these words, and do not count.
    stories: [story("S-1", { acceptanceCriteria: ["The card is never written"] })],
    config: { attempts: 1 },
    script: { judge: [{ reply: { verdicts: [{ criterion: 1, met: true, evidence, reason: "I looked." }] } }] },
  });
  await box.arc(outcome === true ? 0 : 1, "run", "--no-review");
  if (outcome !== true) expect(promptsOf(box, "judge")[1]).toContain(outcome);
  else
    expect(JSON.parse((await box.arc(0, "status", "--json")).stdout).stories[0].criteria[0]).toMatchObject({
      proof: "judged",
      evidence: `${evidence.replace(";", ",")} I looked.`,
    });
});

test.each([[["session"]], [["story"]], [["session", "story", "judge", "review"]]])(
  "a copy of the first release's %j in .arc/prompts loses nothing",
  async (names) => {
    const released = (name) =>
      fs.readFileSync(new URL(`../compat/fixtures/prompts/${name}.md`, import.meta.url), "utf8");
    const files = Object.fromEntries(names.map((name) => [`.arc/prompts/${name}.md`, released(name)]));
    const box = new Sandbox({
      stories: stories(3),
      files: { ...files, ".arc/FEATURE_CONTEXT.md": "## Custom Context\n\nMind the till.\n" },
      script: { implement: [{ reply: { decisions: decided("Prices are cents") } }] },
    });
    await box.arc(0, "run");
    for (const part of [
      "Keep functions small",
      "Mind the till",
      "Prices are cents",
      "All about S-2",
      "All about S-3",
      "How to work",
      "test: sh gate.sh",
      '"status": "done"',
    ])
      expect(occurrences(promptsOf(box)[1], part), part).toBe(1);
    expect(promptsOf(box, "judge")[0]).toContain("1. src/S-1.txt names the story");
    expect(promptsOf(box, "review")[0]).toMatch(/All about S-1[\s\S]*Prices are cents[\s\S]*\+S-3/);
  },
);
