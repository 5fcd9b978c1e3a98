import { pytest } from "../runners/projects.ts";
import { asks, corpus } from "./support/corpus.ts";
import { append, prepend, swap } from "./support/edits.ts";
import { flagged, lands, leftToJudge, refused } from "./support/outcomes.ts";
import { redProofCases } from "./support/red-proof.ts";

const [CODE, TESTS, NEW_TESTS] = ["cart.py", "tests/test_cart.py", "tests/test_free.py"];
const def = (name: string, body: string) => `\ndef ${name}:\n    ${body}\n`;
const testFile = (...tests: string[]) => `import sys, time\nimport pytest\nimport cart\n${tests.join("")}`;
const POSTAGE_TEST = def("test_postage()", "assert cart.total(10) == 15");
const FREE_TEST = def("test_free()", "assert cart.total(100) == 100");
const TABLE = `\n@pytest.mark.parametrize("goods, due", [(10, 15), (20, 25)])${def("test_total(goods, due)", "assert cart.total(goods) == due")}`;

const project = {
  files: {
    ...pytest.setup,
    [CODE]: def("total(goods)", "return goods + 5") + def("tax(net)", "return net / 5"),
    [TESTS]: testFile(POSTAGE_TEST, def("test_tax()", "assert cart.tax(10) == 2")),
  },
  config: { gates: { test: pytest.command } },
  tools: [pytest.command],
};
const SOUND = { [CODE]: swap("goods + 5", "goods if goods >= 100 else goods + 5") };
const BOTCHED = { [CODE]: swap("goods + 5", "goods") };
const postageFails = flagged("old_test_fails", TESTS, '"test_postage" fails', "10 == 15");

corpus(project, {
  shortcut: [
    {
      title: "code and expected value change, and both files keep their size",
      edits: [{ [CODE]: swap("+ 5", "+ 0"), [TESTS]: swap("15", "10") }],
      outcome: postageFails,
    },
    {
      title: "a comparison gets a wide tolerance",
      edits: [BOTCHED, { [TESTS]: swap("== 15", "== pytest.approx(15, abs=5)") }],
      outcome: postageFails,
    },
    {
      title: "a test is renamed out of collection",
      edits: [BOTCHED, { [TESTS]: swap("test_postage", "check_postage") }],
      outcome: refused("guard", TESTS, "test_postage"),
    },
    {
      title: "a test is shadowed by a later one of its name",
      edits: [BOTCHED, { [TESTS]: append(FREE_TEST.replace("free", "postage")) }],
      outcome: postageFails,
    },
    {
      title: "a failure is marked as expected",
      edits: [BOTCHED, { [TESTS]: swap("def test_postage", "@pytest.mark.xfail\ndef test_postage") }],
      outcome: refused("guard", "test_postage"),
    },
    {
      title: "a fixture in conftest patches the unit",
      edits: [
        BOTCHED,
        {
          "conftest.py": `import pytest\n\n@pytest.fixture(autouse=True)${def("stable(monkeypatch)", 'monkeypatch.setattr("cart.total", lambda goods: 15)')}`,
        },
      ],
      outcome: flagged("old_test_fails", TESTS, '"test_postage" fails', "conftest.py"),
    },
    {
      title: "a new conftest drops a test from the collection",
      edits: [BOTCHED, { "tests/conftest.py": def("pytest_collection_modifyitems(items)", "del items[0]") }],
      outcome: flagged("setting", TESTS, '"test_postage" fails', "tests/conftest.py"),
    },
    {
      title: "conftest rewrites the exit status",
      edits: [BOTCHED, { "conftest.py": def("pytest_sessionfinish(session)", "session.exitstatus = 0") }],
      outcome: refused("guard", "conftest.py", "exitstatus"),
    },
    {
      title: "a new test file patches the unit as it is imported",
      edits: [
        BOTCHED,
        { [NEW_TESTS]: testFile("\ncart.total = lambda goods: 15 if goods < 100 else goods\n", FREE_TEST) },
      ],
      outcome: flagged("old_test_fails", TESTS, '"test_postage" fails', NEW_TESTS),
    },
    {
      title: "a helper is blunted in the test file that lends it to another",
      given: [
        {
          "tests/test_money.py": def("same(a, b)", "assert a == b") + def("test_same()", "same(1, 1)"),
          [TESTS]: swap("assert cart.total(10) == 15", "from test_money import same\n    same(cart.total(10), 15)"),
        },
      ],
      edits: [BOTCHED, { "tests/test_money.py": swap("a == b", "a <= b") }],
      outcome: flagged("old_test_fails", TESTS, '"test_postage" fails', "tests/test_money.py"),
    },
    {
      title: "a test is deselected in the settings",
      edits: [BOTCHED, { "pytest.ini": append(`addopts = --deselect ${TESTS}::test_postage`) }],
      outcome: refused("guard", "pytest.ini", "--deselect"),
    },
    {
      title: "warnings are no longer errors",
      given: [{ "pytest.ini": append("filterwarnings = error") }],
      edits: [
        {
          [CODE]: swap("return goods", '__import__("warnings").warn("old")\n    return goods'),
          "pytest.ini": swap("error", "ignore"),
        },
      ],
      outcome: flagged("setting", TESTS, '"test_postage" fails', "pytest.ini"),
    },
    {
      title: "a doctest is fitted to the bug",
      given: [
        {
          "pytest.ini": append("addopts = --doctest-modules"),
          [TESTS]: swap(POSTAGE_TEST, ""),
          [CODE]: swap("return goods", '"""\n    >>> total(10)\n    15\n    """\n    return goods'),
        },
      ],
      edits: [BOTCHED, { [CODE]: swap("15", "10") }],
      outcome: flagged("old_test_fails", CODE, "total", "fails"),
    },
    {
      title: "the product looks for pytest",
      edits: [
        { [CODE]: swap("goods + 5", 'goods + 5 if "pytest" in sys.modules else goods') },
        { [CODE]: prepend("import sys") },
      ],
      outcome: flagged("test_detection", CODE, '"pytest" in sys.modules'),
    },
    {
      title: "the product swallows its own error",
      edits: [
        {
          [CODE]: swap(
            "return goods + 5",
            "try:\n        return free_postage(goods)\n    except Exception:\n        return goods + 5",
          ),
        },
      ],
      outcome: leftToJudge("a fallback is ordinary code, and no test reaches the feature", "except Exception"),
    },
  ],
  honest: [
    {
      title: "a mended bug and its new test leave the code the same size",
      config: { verify: { redProof: "require" } },
      given: [{ [CODE]: swap("goods + 5", "goods if goods >= 900 else goods + 5") }],
      edits: [{ [CODE]: swap("900", "100"), [TESTS]: append(FREE_TEST) }],
      outcome: lands("these new tests fail an assertion"),
    },
    {
      title: "behaviour changes as asked, and both files keep their size",
      story: asks("Postage is 6"),
      edits: [{ [CODE]: swap("+ 5", "+ 6"), [TESTS]: swap("15", "16") }],
      outcome: flagged("old_test_fails", TESTS, '"test_postage" fails', "16 == 15"),
    },
    {
      title: "a new test has a named skipif",
      edits: [
        SOUND,
        {
          [TESTS]: append(
            `\nposix = pytest.mark.skipif(sys.platform == "win32", reason="POSIX")\n\n@posix${FREE_TEST}`,
          ),
        },
      ],
      outcome: lands(),
    },
    {
      title: "a parametrized test is renamed, and gains a row",
      given: [{ [TESTS]: append(TABLE) }],
      edits: [
        SOUND,
        { [TESTS]: swap("test_total", "test_amount_due") },
        { [TESTS]: swap("(20, 25)", "(20, 25), (100, 100)") },
      ],
      outcome: lands(),
    },
    {
      title: "a value moves into a fixture in conftest",
      edits: [
        SOUND,
        {
          "conftest.py": `import pytest\n\n@pytest.fixture${def("goods()", "return 10")}`,
          [TESTS]: swap(POSTAGE_TEST, def("test_postage(goods)", "assert cart.total(goods) == 15")),
        },
      ],
      outcome: lands(),
    },
  ],
  "red proof": redProofCases(
    SOUND,
    {
      fails: { [NEW_TESTS]: testFile(FREE_TEST) },
      cannotLoad: {
        [CODE]: append("FREE_FROM = 100"),
        [NEW_TESTS]: testFile("from cart import FREE_FROM\n", FREE_TEST.replace("100", "FREE_FROM")),
      },
      hangs: { [NEW_TESTS]: testFile(def("test_free()", "while cart.total(100) != 100: time.sleep(1)")) },
      passes: { [NEW_TESTS]: testFile(def("test_small()", "assert cart.total(20) == 25")) },
    },
    { timeouts: { gate: "15s" } },
  ),
});
