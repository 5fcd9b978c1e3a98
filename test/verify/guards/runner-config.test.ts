import { describe, expect, test } from "vitest";
import { CLEAN, guard, naming } from "./change.ts";

describe("a runner's configuration", () => {
  const vitest = (settings: string) => `export default { test: { ${settings} } };\n`;
  const pytest = "[project]\nname = 'shop'\n\n[tool.pytest.ini_options]\n";
  const edit = (path: string, before: string | null, after: string) => guard({ [path]: before }, { [path]: after });

  test.each([
    ["vitest.config.ts", vitest(""), vitest('exclude: ["test/cart.test.ts"]')],
    ["vitest.config.ts", null, vitest('include: ["test/easy.test.ts"]')],
    ["vite.config.js", vitest('include: ["test/**"]'), vitest('include: ["test/easy/**"]')],
    ["package.json", "{}", '{"jest":{"testPathIgnorePatterns":["cart"]}}'],
    [".npmrc", null, "script-shell=true\n"],
    ["tsconfig.json", '{"strict": true}', '{"strict": false}'],
    ["pyproject.toml", pytest, `${pytest}addopts = "--ignore=tests/test_cart.py"\n`],
    ["pytest.ini", null, "[pytest]\naddopts = -k 'not cart'\n"],
    ["tests/conftest.py", null, 'collect_ignore = ["test_cart.py"]\n'],
    ["Cargo.toml", "[package]\n", "[package]\nautotests = false\n"],
    ["pom.xml", "<project/>", "<project><skipTests>true</skipTests></project>"],
    ["build.gradle", "test {}", "test { ignoreFailures = true }"],
    ["A.Tests.csproj", "<Project/>", '<Project><Compile Remove="CartTests.cs" /></Project>'],
  ])("%s may not leave tests out", async (path, before, after) => {
    expect((await edit(path, before, after)).violations).toEqual(naming(path));
  });

  test.each([
    [
      "vitest.config.ts",
      vitest(""),
      vitest('coverage: { exclude: ["test/**"] }, exclude: [...defaults.exclude, "dist/**"]'),
    ],
    ["vitest.config.ts", vitest('include: ["test/*.ts"]'), vitest('include: ["test/**/*.ts", "src/*.test.ts"]')],
    ["pyproject.toml", pytest, `${pytest}addopts = "-q"\ntestpaths = ["tests"]\n\n[tool.ruff]\nexclude = ["tests"]\n`],
    ["tests/conftest.py", null, "@pytest.fixture\ndef cart():\n    return []\n"],
  ])("%s may change in other ways", async (path, before, after) => {
    expect(await edit(path, before, after)).toEqual(CLEAN);
  });

  test("a mark may be deselected while only new files carry it", async () => {
    const slow = "@pytest.mark.slow\ndef test_a():\n    assert a()\n";
    const edits = { "pytest.ini": "[pytest]\naddopts = -m 'not slow'\n", "test_a.py": slow };
    expect(await guard({}, edits)).toEqual(CLEAN);
    expect((await guard({ "test_a.py": slow.replace(/.*\n/, "") }, edits)).violatedFiles).toEqual(["pytest.ini"]);
  });

  test("a new suite for another runner may be left out", async () => {
    const edits = {
      "vitest.config.ts": vitest('exclude: ["e2e/**"]'),
      "e2e/login.spec.ts": 'test("a", () => go());\n',
    };
    expect(await guard({ "vitest.config.ts": vitest("") }, edits)).toEqual(CLEAN);
  });
});
