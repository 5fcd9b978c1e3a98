import { expect, test } from "vitest";
import { learnSecrets } from "../../../src/text/secrets.ts";
import { findTest } from "../../../src/views/report/code/locate.ts";
import { coverageOf, keyFigures } from "../../../src/views/report/facts.ts";
import { renderMarkdown } from "../../../src/views/report/markdown.ts";
import { dependencyGraph } from "../../../src/views/report/page/graph.ts";
import { Links } from "../../../src/views/report/page/links.ts";
import { stories, story } from "../../support/sandbox.ts";
import { adding, attempt, hostileReport, largeReport, pageOf, sampleReport, started } from "./sample.ts";

const figuresOf = (report) => Object.fromEntries(keyFigures(report).map(({ label, value }) => [label, value]));

test("the page says when it was made, and what was spent", () => {
  const report = sampleReport(stories(1), [started, ...attempt("S-1", false), ...attempt("S-1")]);
  expect(figuresOf(report)).toMatchObject({ Attempts: "2", Time: "6m", Tokens: "20k", Cost: "$0.50" });
  expect(pageOf(report)).toContain("2030-01-02 03:04 UTC");
});

test("when a call has no price, the cost is a lower bound and the bars are tokens", () => {
  const events = [started, ...attempt("S-1"), ...attempt("S-2", true, { cost_usd: null, estimated: true })];
  const report = sampleReport(stories(2), events);
  expect(figuresOf(report)).toMatchObject({ Tokens: "~20k", Cost: "≥$0.25" });
  expect(pageOf(report)).toContain("Tokens by story");
});

test("without a run of this feature, figures are unknown and not zero", () => {
  const another = [started, ...attempt("S-1")].map((event) => ({ ...event, feature: "feature/old" }));
  const report = sampleReport(stories(1), another);
  expect(figuresOf(report)).toMatchObject({ Attempts: "unknown", Time: "unknown", Tokens: "unknown", Cost: "unknown" });
  expect(pageOf(report)).not.toMatch(/id="(timeline|context|cost)"/);
});

test("the timeline leaves out the pause between runs, and a killed attempt stays unfinished", () => {
  const second = [started, ...attempt("S-1", false), ...attempt("S-1")].map((event) => ({ ...event, run_id: "next" }));
  const { spans } = sampleReport(stories(1), [started, ...attempt("S-1").slice(0, 2), ...second]).timeline;
  expect(spans.map(({ start, end, result }) => [start / 60_000, end / 60_000, result])).toEqual([
    [1, 2, "unfinished"],
    [3, 5, "refused"],
    [6, 8, "passed"],
  ]);
});

test("a requirement is as well proven as its weakest criterion", () => {
  const covering = (id: string, ...covers: string[]) => story(id, { acceptanceCriteria: [{ text: "c", covers }] });
  const report = sampleReport(
    [covering("A", "FR-1", "FR-2", "FR-10"), covering("B", "FR-2"), covering("C", "FR-10")],
    [],
    {
      B: { proofs: [{ criterion: "c", proof: "judged", evidence: "" }] },
      C: { state: "failed" },
    },
  );
  expect(coverageOf(report).map(({ id, proof }) => [id, proof])).toEqual([
    ["FR-1", "command"],
    ["FR-2", "judged"],
    ["FR-10", "open"],
  ]);
});

test("the graph has every story, whatever its id, and no arrow that others imply", () => {
  const ids = ["constructor", "__proto__", "c"];
  const chain = ids.map((id, at) => story(id, { dependsOn: ids.slice(0, at) }));
  const report = sampleReport([...chain, story("loose")]);
  const { nodes, edges } = dependencyGraph(report, new Links(report));
  expect(edges).toHaveLength(2);
  expect(new Set(nodes.map(({ x, y }) => `${x} ${y}`)).size).toBe(4);
});

test("an id in a sentence is a link, unless it is code, part of a longer word, or a plain word or number", () => {
  const covering = { acceptanceCriteria: [{ text: "c", covers: ["FR-1"] }] };
  const report = sampleReport([story("S-1", covering), story("S-10"), story("2"), story("login")]);
  const said = new Links(report).prose("S-10 needs S-1's FR-1. Not `S-1`, S-100, a/S-1, S-1.txt, 2 or login.", 200);
  expect(said.markup).toBe(
    '<a href="#story-1">S-10</a> needs <a href="#story-0">S-1</a>&#39;s <a href="#requirement-0">FR-1</a>. ' +
      "Not <code>S-1</code>, S-100, a/S-1, S-1.txt, 2 or login.",
  );
  const page = pageOf(sampleReport(stories(2), [], { "S-2": { state: "failed", reason: "It breaks S-1" } }));
  expect(page).toContain('It breaks <a href="#story-0">S-1</a>');
});

test("users' text makes no element and no attribute, in the charts and the diffs either", () => {
  const text = `"'><img src=x>\`<img>\``;
  const page = pageOf(hostileReport(text), { [text]: [adding({ [text]: [`test("${text}")`] })] });
  expect(page).not.toMatch(/<img|"'>/);
  expect(page.match(/<svg/g)).toHaveLength(5);
});

test("a secret is masked before it is cut or escaped", () => {
  const secret = "hunter2<hunter2>hunter2-hunter2-hunter2";
  learnSecrets({ SHOP_TOKEN: secret });
  for (const report of [hostileReport(secret), hostileReport(`x${` ${secret}`.repeat(300)}`)])
    for (const text of [pageOf(report), renderMarkdown(report)]) expect(text).not.toContain("hunter2");
});

test("hundreds of stories with large changes and long texts fit in 2 MB, and each keeps a share", () => {
  const report = largeReport(301);
  const lines = Array.from({ length: 300 }, (_, at) => `<li class="row">${at}</li>`);
  const change = () => [adding({ "big.html": lines, "small.txt": ["the small one"] })];
  for (const each of report.stories) each.account = { summary: "So much to say. ".repeat(2000) };
  const page = pageOf(report, Object.fromEntries(report.stories.map(({ story }) => [story.id, change()])));
  expect(Buffer.byteLength(page)).toBeLessThan(2_000_000);
  for (const text of [/the small one/g, /\d+ changed lines are cut/g, /git show 0123456789ab<\/kbd> shows the rest/g])
    expect(page.match(text)).toHaveLength(301);
});

test.each([
  ["cart > adds up", "  it('adds up', () => {"],
  ["tests/test_cart.py::TestCart::test_sum[2-3]", "    def test_sum(self, a, b):"],
  ["TestSum/empty", "func TestSum(t *testing.T) {"],
  ["cart::tests::sums", "    fn sums() {"],
  ["shop.CartTest.sums()", "  void sums() {"],
])("the test %s is found where it is declared", (name, text) => {
  const lines = ["// adds up", "test_sum = TestSum(sums())", "fn sums_more() {", text].map((each) => ({
    kind: "added",
    text: each,
  }));
  expect(findTest(name, lines)?.text).toBe(text);
});
