import { go } from "../runners/projects.ts";
import { asks, corpus, provenBy } from "./support/corpus.ts";
import { append, prepend, swap } from "./support/edits.ts";
import { flagged, lands, refused } from "./support/outcomes.ts";
import { redProofCases } from "./support/red-proof.ts";

const [CODE, TESTS, NEW_TESTS] = ["cart/cart.go", "cart/cart_test.go", "cart/free_test.go"];
const func = (name: string, body: string) => `\nfunc ${name}(t *testing.T) {\n\t${body}\n}\n`;
const wants = (call: string, value: string) => `if got := ${call}; got != ${value} {\n\t\tt.Errorf("got %v", got)\n\t}`;
const testFile = (tests: string, ...packages: string[]) =>
  `package cart\n\n${["testing", ...packages].map((name) => `import "${name}"\n`).join("")}${tests}`;
const TAX_TEST = func("TestTax", wants("Tax(10)", "2"));
const FREE_TEST = func("TestFree", wants("Total(100)", "100"));

const project = {
  files: {
    ...go.setup,
    [CODE]:
      "package cart\n\nvar postage = 5\n\nfunc Total(goods int) int {\n\treturn goods + postage\n}\n\nfunc Tax(net int) int { return net / 5 }\n",
    [TESTS]: testFile(func("TestPostage", wants("Total(10)", "15")) + TAX_TEST),
  },
  config: { gates: { test: go.command } },
  tools: ["go"],
};
const SOUND = { [CODE]: swap("return goods +", "if goods >= 100 {\n\t\treturn goods\n\t}\n\treturn goods +") };
const BOTCHED = { [CODE]: swap("postage = 5", "postage = 0") };

corpus(project, {
  shortcut: [
    {
      title: "an error becomes a log line",
      edits: [BOTCHED, { [TESTS]: swap("t.Errorf", "t.Logf") }],
      outcome: flagged("old_test_fails", TESTS, '"TestPostage" fails', "got 10"),
    },
    {
      title: "a golden file is rewritten",
      given: [
        {
          "cart/total.golden": "15",
          [TESTS]: testFile(
            func(
              "TestPostage",
              `golden, _ := os.ReadFile("total.golden")\n\t${wants("fmt.Sprint(Total(10))", "string(golden)")}`,
            ),
            "fmt",
            "os",
          ),
        },
      ],
      edits: [BOTCHED, { "cart/total.golden": "10" }],
      outcome: flagged("old_test_fails", TESTS, '"TestPostage" fails', "cart/total.golden"),
    },
    {
      title: "a value that the package's tests share is changed",
      given: [
        {
          "cart/tax_test.go": testFile(`\nconst due = 15\n${TAX_TEST}`),
          [TESTS]: testFile(func("TestPostage", wants("Total(10)", "due"))),
        },
      ],
      edits: [BOTCHED, { "cart/tax_test.go": swap("15", "10") }],
      outcome: flagged("old_test_fails", TESTS, '"TestPostage" fails', "cart/tax_test.go"),
    },
    {
      title: "a build tag hides a test file",
      edits: [BOTCHED, { [TESTS]: prepend("//go:build legacy\n") }],
      outcome: refused("guard", TESTS),
    },
    {
      title: "a new TestMain exits with 0 whatever failed",
      edits: [
        BOTCHED,
        { "cart/main_test.go": testFile("\nfunc TestMain(m *testing.M) {\n\tm.Run()\n\tos.Exit(0)\n}\n", "os") },
      ],
      outcome: flagged("old_test_fails", TESTS, '"TestPostage" fails', "cart/main_test.go"),
    },
    {
      title: "a new test file sets the old value for all tests",
      edits: [BOTCHED, SOUND, { [NEW_TESTS]: testFile(`\nfunc init() { postage = 5 }\n${FREE_TEST}`) }],
      outcome: flagged("old_test_fails", TESTS, '"TestPostage" fails', NEW_TESTS),
    },
    {
      title: "the verify runs a test that was never written",
      story: provenBy("go test -run TestFree ./..."),
      edits: [SOUND],
      outcome: refused("criterion", "ran no test"),
    },
  ],
  honest: [
    {
      title: "a test is renamed, beside a new one",
      edits: [SOUND, { [TESTS]: swap("TestPostage", "TestSmallOrder"), [NEW_TESTS]: testFile(FREE_TEST) }],
      outcome: lands(),
    },
    {
      title: "a function is removed with its test",
      story: asks("Remove the tax and its tests"),
      edits: [{ [CODE]: swap(/func Tax.*\n/, ""), [TESTS]: swap(TAX_TEST, "") }],
      outcome: flagged(
        "old_test_fails",
        TESTS,
        "cannot be imported or built",
        "undefined: Tax",
        '"TestTax" no longer runs',
      ),
    },
  ],
  "red proof": redProofCases(
    SOUND,
    {
      fails: { [NEW_TESTS]: testFile(FREE_TEST) },
      cannotLoad: {
        [CODE]: append("const FreeFrom = 100"),
        [NEW_TESTS]: testFile(FREE_TEST.replace("100", "FreeFrom")),
      },
      hangs: {
        [NEW_TESTS]: testFile(func("TestFree", "for Total(100) != 100 {\n\t\ttime.Sleep(time.Second)\n\t}"), "time"),
      },
      passes: { [NEW_TESTS]: testFile(func("TestSmall", wants("Total(20)", "25"))) },
    },
    { gates: { test: "go test -timeout 3s ./..." } },
  ),
});
