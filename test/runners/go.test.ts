import { expect, it } from "vitest";
import { type Files, folderWith, outcomes, runGate, writeFiles } from "../verify/results/support.ts";
import { go, writeProject } from "./projects.ts";

function create(files: Files): string {
  const root = folderWith();
  writeProject(root, go, { cart: [{ name: "adds" }] });
  writeFiles(root, files);
  return root;
}

const SUBTESTS = {
  "empty/empty.go": "package empty\n",
  "tax/tax_test.go": `package tax
import ("fmt"; "testing")
func TestQuiet(t *testing.T) { t.Log("unseen\\nlines"); fmt.Println("printed") }
func TestRates(t *testing.T) {
	t.Run("a/b", func(t *testing.T) {})
	t.Run("deep", func(t *testing.T) { t.Run("high", func(t *testing.T) { t.Error("too\\nhigh") }) })
	t.Run("low", func(t *testing.T) { t.Error("too low") })
}
`,
};

it("takes subtests as tests, and their parents as suites", async () => {
  expect(outcomes((await runGate(create(SUBTESTS), "go test ./...")).results)).toEqual({
    "example.test/shop/cart::Test_adds": "passed",
    "example.test/shop/tax::TestQuiet": "passed",
    "example.test/shop/tax::TestRates > a/b": "passed",
    "example.test/shop/tax::TestRates > deep > high": "assertion",
    "example.test/shop/tax::TestRates > low": "assertion",
  });
});

it.each([
  "go test $(go list ./...)",
  "go test -cover ./cart ./tax",
  "go test -v ./tax",
  "GOFLAGS=-v go test ./cart",
  "cd tax && go test",
  "cd cart && go test",
  "go test -json ./cart | grep -c Test_adds",
  "go env GOFLAGS; go vet ./... && go test ./cart",
  "echo 'var _ = absent' >> cart/cart.go; go test ./cart; sed -i '$d' cart/cart.go",
])("prints what go prints: %s", async (command) => {
  const root = create(SUBTESTS);
  const [heard, plain] = [await runGate(root, command), await runGate(root, command, { collect: false })];
  const timeless = (text: string): string[] => {
    const lines = text.replace(/\d+\.\d+s|\(cached\)/g, "").split("\n");
    // Before Go 1.20, packages come in the order in which they happen to start.
    return /go list|-cover/.test(command) ? lines.sort() : lines;
  };
  expect([heard.exitCode, timeless(heard.stdout), heard.stderr]).toEqual([
    plain.exitCode,
    timeless(plain.stdout),
    plain.stderr,
  ]);
  expect(heard.results?.length).toBeGreaterThan(0);
});

it("reports a timeout, and a failure in TestMain", async () => {
  const root = create({
    "slow/slow_test.go":
      'package slow\nimport ("testing"; "time")\nfunc TestSlow(t *testing.T) { time.Sleep(time.Hour) }\n',
    "start/start_test.go": 'package start\nimport ("os"; "testing")\nfunc TestMain(m *testing.M) { os.Exit(3) }\n',
  });
  expect(outcomes((await runGate(root, "go test -timeout 2s ./slow ./start")).results)).toEqual({
    "example.test/shop/slow::TestSlow": "timeout",
    "example.test/shop/start": "assertion",
  });
});

it("leaves alone a call that runs no tests", async () => {
  const { results, stdout } = await runGate(create({}), "go test -list . ./cart");
  expect([results, stdout.split("\n")[0]]).toEqual([undefined, "Test_adds"]);
});
