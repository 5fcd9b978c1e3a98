import { expect, test } from "vitest";
import { detectGates, detectSetup } from "../../src/project/detect.ts";
import { projectWith } from "../support/project.ts";

type Files = Record<string, string | object>;

const gatesOf = (files: Files) => detectGates(projectWith(files));
const CTEST = "ctest --test-dir cmake-build-arc --output-on-failure --no-tests=error";
const CMAKE = { "CMakeLists.txt": "project(shop C)\nenable_testing()\n" };
const workflow = (run: string) => ({
  ".github/workflows/ci.yml": { on: "push", jobs: { a: { steps: [{ run }] } } },
});

test.each<[Files, object]>([
  [{ "deno.json": {}, "cart_test.ts": "" }, { test: "deno test --allow-all" }],
  [
    { "deno.jsonc": '{ // Ours\n "lint": {}, "tasks": { "test": { "command": "deno test" } } }' },
    { lint: "deno lint", test: "deno task test" },
  ],
  [{ "deno.json": { tasks: { test: "deno test --watch" } }, "a.test.ts": "" }, { test: "deno test --allow-all" }],
  [{ "deno.json": {}, "a.test.ts": "", "package.json": { scripts: { test: "jest" } } }, { test: "npm test" }],
  [
    { Gemfile: 'gem "rubocop"', ".rubocop.yml": "", "spec/a_spec.rb": "" },
    { lint: "bundle exec rubocop", test: "bundle exec rspec" },
  ],
  [{ Gemfile: "", "bin/rails": "", "test/a_test.rb": "" }, { test: "bin/rails test" }],
  [{ Rakefile: "Rake::TestTask.new", "lib/a.rb": "" }, { test: "rake test" }],
  [{ Gemfile: 'gem "jekyll"' }, {}],
  [
    { "composer.json": { scripts: { test: ["@php artisan test"] } }, "package.json": { scripts: { build: "vite" } } },
    { build: "npm run build", test: "composer run test" },
  ],
  [
    {
      "composer.json": { scripts: { lint: "pint", test: ["@lint", "pest"] }, "require-dev": { "pestphp/pest": "3" } },
      "phpunit.xml": "",
    },
    { test: "vendor/bin/pest" },
  ],
  [{ "composer.json": "{", "phpunit.xml.dist": "" }, { test: "vendor/bin/phpunit" }],
  [
    { "mix.exs": "", "test/a_test.exs": "" },
    { build: "mix compile", test: "mix test" },
  ],
  [
    { justfile: "x := 'a'\nfmt:\n  black .\nlint: fmt\n  flake8\nbuild to:\n  cc\ntest *args:\n  ./run\n" },
    { test: "just test" },
  ],
  [
    { justfile: "test:\n  cargo test\n", "Cargo.toml": "" },
    { build: "cargo build", test: "cargo test" },
  ],
  [{ Makefile: "test:\n\tbundle exec rspec\n", Gemfile: "", "spec/a_spec.rb": "" }, { test: "make test" }],
  [{ Makefile: "tidy:\n\tgofmt -w .\nlint: tidy\n\t./vet\ntest:\n\t./run\n" }, { test: "make test" }],
  [
    { "web/package.json": { scripts: { test: "jest" } }, Gemfile: "", "spec/a_spec.rb": "" },
    { test: "cd web && npm test", "test-ruby": "bundle exec rspec" },
  ],
  [{ "api/composer.json": {}, "api/phpunit.xml": "" }, { test: "cd api && vendor/bin/phpunit" }],
])("%j has the gates %j", (files, gates) => {
  expect(gatesOf(files)).toEqual(gates);
});

test.each([
  'option(SHOP_BUILD_TESTS "Tests" OFF)',
  'cmake_dependent_option(SHOP_BUILD_TESTS\n  "Tests" OFF\n  "BUILD_TESTING" OFF)',
])("CMake's tests run beside those of a Makefile, and are turned on: %s", (option) => {
  const options = `${option}\noption(SHOP_GPU_TESTS "Need a GPU" OFF)\n`;
  expect(gatesOf({ "CMakeLists.txt": CMAKE["CMakeLists.txt"] + options, Makefile: "test:\n\t./demo\n" })).toEqual({
    build: expect.stringContaining("-B cmake-build-arc -DSHOP_BUILD_TESTS=ON && "),
    test: "make test",
    "test-cmake": CTEST,
  });
});

test.each<[Files, string]>([
  [{}, "mvn -B test"],
  [{ gradlew: "" }, "./gradlew test"],
  [{ gradlew: "", ...workflow("mvn verify") }, "mvn -B test"],
  [workflow("gradle check"), "gradle test"],
])("of Maven and Gradle, with %j only one runs: %s", (more, gate) => {
  const gates = gatesOf({ "pom.xml": "", "build.gradle": "", ...more });
  expect([Object.keys(gates), gates.test]).toEqual([["build", "test"], gate]);
});

test("each stack's dependencies are installed", () => {
  const root = projectWith({ Gemfile: "", "lib/a.rb": "", "composer.json": {}, "mix.exs": "", "mix.lock": "" });
  expect(detectSetup(root)).toBe("bundle install && composer install --no-interaction && mix deps.get");
});

const MEMBERS = {
  "packages/a/package.json": { name: "a", scripts: { lint: "eslint ." } },
  "packages/b/package.json": { name: "b", scripts: { lint: "eslint . --fix" } },
};

test.each([
  ["npm run lint --workspaces", "npm run lint --workspace packages/a"],
  ["turbo run lint", "npm run lint --workspace packages/a"],
  ["npm run lint -w b", "npm run lint --workspace packages/a"],
  ["npm run lint -w a", "npm run lint"],
])("`%s` is a gate only if no workspace that it reaches rewrites", (lint, gate) => {
  expect(gatesOf({ "package.json": { workspaces: ["packages/*"], scripts: { lint } }, ...MEMBERS })).toEqual({
    lint: gate,
  });
});

test.each([
  [{ lint: "run-s lint:*", "lint:style": "prettier -w ." }, {}],
  [{ lint: 'pnpm run "/^lint:/"', "lint:js": "eslint --fix" }, {}],
  [{ lint: "prettier -w ." }, { lint: "npx --no-install prettier --check ." }],
  [{ build: "vite build && wrangler deploy" }, {}],
  [{ test: "jest", pretest: "eslint --fix ." }, { test: "npx --no-install jest" }],
  [{ build: "tsc", postbuild: "prettier --write dist" }, { build: "npm run build" }],
  [{ lint: "eslint src deploy" }, { lint: "npm run lint" }],
])("the scripts %j give %j", (scripts, gates) => {
  expect(gatesOf({ "package.json": { scripts } })).toEqual(gates);
});
