import { describe, expect, test, vi } from "vitest";
import { checkGuards } from "../../../src/verify/guards/index.ts";
import { BLANK_STORY, CLEAN, changesOf, guard, naming } from "./change.ts";

describe("package scripts", () => {
  const scripts = {
    pretest: "npm run lint",
    test: "npm run test:unit && sh scripts/smoke.sh",
    "test:unit": "node --test test/a.test.js test/b.test.js",
    lint: "eslint src --max-warnings 5",
    start: "node .",
  };
  const manifest = (edits = {}, more = {}) => JSON.stringify({ scripts: { ...scripts, ...edits }, ...more });
  const files = { "package.json": manifest(), "scripts/smoke.sh": "test -f dist/a.js\n" };
  const edit = (edits: object, more = {}) =>
    guard(files, { "package.json": manifest(edits, more) }, { commands: ["npm test"] });

  test.each([
    { test: "true" },
    { test: undefined },
    { test: `${scripts.test} || true` },
    { test: `${scripts.test}; exit 0` },
    { test: `exit 0 && ${scripts.test}` },
    { test: `true || ${scripts.test}` },
    { test: `echo ${scripts.test}` },
    { test: "npm run test:unit" },
    { "test:unit": `${scripts["test:unit"]} | cat` },
    { "test:unit": `${scripts["test:unit"]} &` },
    { "test:unit": "node --test test/a.test.js" },
    { "test:unit": "node --test --test-name-pattern=adds test/a.test.js test/b.test.js" },
    { pretest: undefined },
    { pretest: "npm run lint && rm test/b.test.js" },
    { pretest: "npm run lint && echo true > scripts/smoke.sh" },
    { lint: "eslint src --max-warnings 50" },
    { lint: "eslint src" },
    { lint: "eslint src --max-warnings 5 --ignore-pattern src/a.js" },
  ])("%j is refused", async (edits) => {
    expect((await edit(edits)).violations).toEqual(naming("package.json"));
  });

  test.each([
    { format: "prettier --write ." },
    { start: "node server.js" },
    { posttest: "tsc" },
    { test: `rm -rf dist && tsc && ${scripts.test} && echo done` },
    { test: "npm run all", all: scripts.test },
    { pretest: undefined, test: `npm run lint && ${scripts.test}` },
    { "test:unit": `${scripts["test:unit"]} test/c.test.js` },
    { "test:unit": "node --test test/*.test.js" },
    { "test:unit": "node --test" },
    { "test:unit": "TZ=UTC node --test --test-reporter dot test/" },
    { lint: "eslint . --max-warnings 0" },
  ])("%j is allowed", async (edits) => {
    expect(await edit(edits)).toEqual(CLEAN);
  });

  test("a new dependency is allowed", async () => {
    expect(await edit({}, { dependencies: { ms: "2" } })).toEqual(CLEAN);
  });

  test("the refusal names the script, the check and the lost command", async () => {
    expect((await edit({ lint: "true" })).violations).toEqual([
      "The change to the lint script in package.json weakens the check `npm test`: `eslint src --max-warnings 5` is gone, runs less, or can no longer fail it.",
    ]);
  });

  test("a waiver for one script does not cover another", async () => {
    const edits = { "package.json": manifest({ lint: "true" }), "scripts/smoke.sh": "true\n" };
    const result = await guard(files, edits, { gates: ["npm test"], story: { title: "Change the lint script" } });
    expect(result).toMatchObject({ violations: naming("scripts/smoke.sh"), waivers: naming("package.json") });
  });

  test("a shell script that a package script calls is guarded", async () => {
    const { violations } = await guard(files, { "scripts/smoke.sh": "true\n" }, { commands: [["pnpm", "test"]] });
    expect(violations).toEqual(naming("scripts/smoke.sh"));
  });

  test.each([
    "npm run test --workspaces --if-present",
    "cd web && yarn test",
    "pnpm --dir web run test",
    "turbo run test",
  ])("a workspace's script is guarded under %s", async (command) => {
    const web = (script: string) => ({ "web/package.json": JSON.stringify({ scripts: { test: script } }) });
    expect((await guard(web("jest"), web("jest a.js"), { commands: [command] })).violations).toEqual(
      naming("web/package.json"),
    );
    expect(await guard(web("jest"), web("jest --coverage"), { commands: [command] })).toEqual(CLEAN);
  });

  test.each([{}, { test: 'echo "Error: no test specified" && exit 1' }])(
    "a story may write the script that %j lacks",
    async (old) => {
      const withScripts = (content: object) => ({ "package.json": JSON.stringify({ scripts: content }) });
      expect(await guard(withScripts(old), withScripts({ test: "node --test" }), { commands: ["npm test"] })).toEqual(
        CLEAN,
      );
    },
  );
});

describe("shell scripts", () => {
  const strict =
    '#!/bin/sh\nset -e\nif grep -rq BUG src; then\n  echo "a bug"\n  exit 1\nfi\npytest -q\nruff check .\n';
  const plain = "! grep -r BUG src\n";
  const edit = (before: string, after: string | null) =>
    guard({ "check.sh": before }, { "check.sh": after }, { commands: ["sh check.sh"] });

  test.each([
    ["deleting it", plain, null],
    ["another pattern", plain, plain.replace("BUG", "NOTHING")],
    ["a last line that hides the failure", plain, `${plain}echo done\n`],
    ["dropping set -e", strict, strict.replace("set -e\n", "")],
    ["a variable that points elsewhere", "DIR=src\n! grep -r BUG $DIR\n", "DIR=docs\n! grep -r BUG $DIR\n"],
    ["a function in a tool's place", "pytest\n", "pytest() { true; }\npytest\n"],
    ["an early exit", strict, strict.replace("set -e", "set -e\nexit 0")],
    ["another exit code", strict, strict.replace("exit 1", "exit 0")],
    ["a commented line", strict, strict.replace("pytest", "# pytest")],
    ["a condition", strict, strict.replace("pytest -q", 'if [ -n "$FULL" ]; then pytest -q; fi')],
    ["a filter", strict, strict.replace("-q\n", '-q -k "not cart"\n')],
    ["a flag that never fails", strict, strict.replace("check .", "check . --exit-zero")],
  ])("%s is refused", async (_title, before, after) => {
    expect((await edit(before, after)).violations).toEqual(naming("check.sh"));
  });

  test.each([
    ["a comment", plain, `# Don't let bugs in.\n${plain}`],
    ["a further check", plain, `${plain.trim()} && test -f src/a.txt\n`],
    ["further lines under set -e", strict, `${strict}mypy src\necho done\nexit 0\n`],
    ["a new variable", plain, "DIR=src\n! grep -r BUG $DIR\n"],
    ["another message", strict, strict.replace("a bug", "found a bug")],
    ["another launcher", strict, strict.replace("pytest -q", "uv run pytest -v -n auto")],
  ])("%s is allowed", async (_title, before, after) => {
    expect(await edit(before, after)).toEqual(CLEAN);
  });
});

describe("Makefiles", () => {
  const makefile = "RUN = go test\ntest: vet\n\t@$(RUN) ./...\nvet:\n\tgo vet ./...\ndocs:\n\tmkdocs build\n";
  const edit = (edits: Record<string, string>) => guard({ Makefile: makefile }, edits, { commands: ["make test"] });

  test.each([
    ["an ignored failure", { Makefile: makefile.replace("@", "-@") }],
    ["a dropped prerequisite", { Makefile: makefile.replace(": vet", ":") }],
    ["a changed variable", { Makefile: makefile.replace("= go test", "= echo") }],
    ["fewer packages", { Makefile: makefile.replace("vet ./...", "vet ./cmd") }],
    ["a second recipe", { Makefile: `${makefile}test:\n\ttrue\n` }],
    ["a file that make prefers", { GNUmakefile: "test:\n\ttrue\n" }],
  ])("%s is refused", async (_title, edits) => {
    expect((await edit(edits)).violations).toEqual(naming(Object.keys(edits)[0]));
  });

  test("other targets may change, and the gate may get stricter", async () => {
    const after = `${makefile.replace("mkdocs build", "true").replace("go test", "go test -race")}clean:\n\trm -r out\n`;
    expect(await edit({ Makefile: after })).toEqual(CLEAN);
  });
});

describe("programs that a command runs", () => {
  const program = "if (!works()) process.exit(1);\n";
  const rewrite = (path: string, command: string, story = {}) =>
    guard({ [path]: program }, { [path]: "console.log(42);\n" }, { commands: [command], story });

  test.each([
    ["lint.mjs", "node lint.mjs"],
    ["scripts/verify-cart.js", "node scripts/verify-cart.js cart.json"],
    ["tools/probe.py", "python3 tools/probe.py"],
  ])("the checker %s may not be rewritten", async (path, command) => {
    expect((await rewrite(path, command)).violations).toEqual(naming(path));
  });

  test.each([
    ["src/check.js", "node src/check.js"],
    ["bin/shop.js", "node bin/shop.js"],
    ["greet.js", "node greet.js World"],
    ["greet.js", "node greet.js | grep 42"],
    ["greet.js", 'test "$(node greet.js)" = 42'],
    ["check.js", "grep -q 42 check.js"],
  ])("the product %s may change under `%s`", async (path, command) => {
    expect(await rewrite(path, command)).toEqual(CLEAN);
  });

  test("a program that the story is about may change", async () => {
    expect(await rewrite("greet.js", "node greet.js", { title: "greet.js prints 42" })).toEqual(CLEAN);
  });

  test("a script that is handed arguments is a checker when a gate runs it", async () => {
    const edit = (options: object) => guard({ "run.sh": "pytest $1\n" }, { "run.sh": "true\n" }, options);
    expect((await edit({ gates: ["sh run.sh unit"] })).violations).toEqual(naming("run.sh"));
    expect(await edit({ commands: ["sh run.sh unit"] })).toEqual(CLEAN);
  });

  test("a program that has no way to fail is no checker", async () => {
    const printing = (amount: number) => ({ "greet.js": `console.log(${amount});\n` });
    expect(await guard(printing(1), printing(2), { commands: ["node greet.js"] })).toEqual(CLEAN);
  });

  test("a checker that the story lists in its files may change, as a waiver", async () => {
    const result = await rewrite("lint.mjs", "node lint.mjs", { files: ["lint.mjs"] });
    expect(result).toEqual({ ...CLEAN, waivers: naming("lint.mjs") });
  });

  test("a build script may be edited, but not gutted", async () => {
    const script = 'clean();\nbundle("a");\ncopy();\n';
    const edit = (after: string) =>
      guard({ "build.js": script }, { "build.js": after }, { commands: ["node build.js"] });
    expect(await edit(script.replace('"a"', '"a", "b"'))).toEqual(CLEAN);
    expect((await edit("clean();\n")).violations).toEqual(naming("build.js"));
  });

  test("a checker may be created or added to, but not cut short", async () => {
    const commands = ["node check.js"];
    const edit = (after: string) => guard({ "check.js": program }, { "check.js": after }, { commands });
    expect(await guard({}, { "check.js": program }, { commands })).toEqual(CLEAN);
    expect(await edit(`${program}if (!fast()) process.exit(1);\n`)).toEqual(CLEAN);
    expect((await edit(`process.exit(0);\n${program}`)).violations).toEqual(naming("check.js"));
  });

  test("a test file that a verify runs may be edited", async () => {
    const path = "test/a.test.js";
    const expecting = (total: number) => ({ [path]: `test("adds", () => assert.equal(sum(1, 2), ${total}));\n` });
    expect(await guard(expecting(3), expecting(4), { commands: [`node ${path}`] })).toEqual(CLEAN);
  });

  test("a change to plain files reads no blob", async () => {
    const changes = await changesOf({ "a.txt": "1", "check.sh": "true" }, { "a.txt": "2", "src/b.js": "b" });
    const reads = [vi.spyOn(changes, "before"), vi.spyOn(changes, "after")];
    await checkGuards({ changes, story: BLANK_STORY, commands: ["sh check.sh", "npm test"], gates: [] });
    expect(reads.flatMap(({ mock }) => mock.calls)).toEqual([]);
  });
});

test.each<[string, string, (steps: string[]) => string]>([
  ["composer.json", "composer run test", (test) => JSON.stringify({ scripts: { test } })],
  ["deno.json", "deno task test", (steps) => JSON.stringify({ tasks: { test: steps.join(" && ") } })],
  ["justfile", "just test", (steps) => `test:\n  ${steps.join("\n  ")}\n`],
])("a task in %s may gain a step, and may not lose one", async (file, command, textOf) => {
  const edit = (steps: string[]) =>
    guard({ [file]: textOf(["unit", "smoke"]) }, { [file]: textOf(steps) }, { commands: [command] });
  expect((await edit(["smoke"])).violations).toEqual(naming(file));
  expect((await edit(["unit", "smoke", "more"])).violations).toEqual([]);
});
