import { expect, it } from "vitest";
import { folderWith, outcomes, runGate } from "./support.ts";

const suite = (cases: string): string =>
  `<?xml version="1.0"?><testsuites><testsuite name="all">${cases}</testsuite></testsuites>`;
const ONE = suite('<testcase classname="shop.CartTest" name="adds"/>');

async function resultsIn(xml: string) {
  return (await runGate(folderWith({ xml }), "cp xml new.xml", { results: "*.xml" })).results;
}

it("reads each kind of outcome", async () => {
  const results = await resultsIn(
    suite(`<testcase classname="c" name="a &amp; b"><system-out>noise</system-out></testcase>
      <testcase classname="c" name="wrong"><failure message="1 is not 2"><![CDATA[\u001b[31mdetail\u001b[0m]]></failure></testcase>
      <testcase classname="c" name="slow"><error type="java.util.concurrent.TimeoutException"/></testcase>
      <testcase classname="c" name="later"><skipped/></testcase>
      <testcase classname="c" name="flaky"><flakyFailure message="once"/></testcase>
      <testcase classname="" name="broken"><error message="collection failure"/></testcase>`),
  );
  expect(outcomes(results)).toEqual({
    "c > a & b": "passed",
    "c > wrong": "assertion",
    "c > slow": "timeout",
    "c > later": "skipped",
    "c > flaky": "passed",
    "all > broken": "load",
  });
  expect(results?.[1]?.failure?.message).toBe("1 is not 2\ndetail");
});

it("bounds a message, and keeps its start and its end", async () => {
  const results = await resultsIn(
    suite(`<testcase name="a"><failure>first\n${"filler\n".repeat(1000)}last</failure></testcase>`),
  );
  expect(results?.[0]?.failure?.message).toMatch(/^first.{1000,2000}last$/s);
});

it("fails a report that breaks off, and ignores a file that is no report", async () => {
  expect(outcomes(await resultsIn(ONE.slice(0, -20)))).toEqual({ "shop.CartTest > adds": "passed", "new.xml": "load" });
  expect(await resultsIn("<coverage/> <<< \u0000")).toBeUndefined();
  expect(await resultsIn(suite(""))).toEqual([]);
});

it("counts a report only when this run wrote it", async () => {
  const root = folderWith({ xml: ONE, "out/deep/old.xml": ONE });
  expect((await runGate(root, "true", { results: "out/**/*.xml" })).results).toBeUndefined();
  expect((await runGate(root, "cp xml out/deep/old.xml", { results: "./out/deep/old.xml" })).results).toHaveLength(1);
  expect((await runGate(root, "true", { results: "xml/not/a/folder.xml" })).results).toBeUndefined();
});

it.each([
  ["pom.xml", "target/surefire-reports"],
  ["settings.gradle", "build/test-results/test"],
])("finds the reports beside a %s, and their sources", async (buildFile, place) => {
  const source = "core/src/test/java/shop/CartTest.java";
  const root = folderWith({ [buildFile]: "", xml: ONE, [source]: "", [`core/${place}/TEST-old.xml`]: ONE });
  const write = `sleep 0.1; cp xml core/${place}/TEST-new.xml`;
  expect((await runGate(root, write)).results).toMatchObject([{ name: "shop.CartTest > adds", file: source }]);
  expect((await runGate(root, "true")).results).toBeUndefined();
  expect((await runGate(root, `${write}; echo '> Task :web:test UP-TO-DATE'`)).results).toBeUndefined();
});
