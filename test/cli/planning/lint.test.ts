import fs from "node:fs";
import { expect, test } from "vitest";
import { Sandbox, story } from "../../support/sandbox.ts";

const loans = fs.readFileSync(new URL("../../spec/fixtures/loans.md", import.meta.url), "utf8");
const lineOf = (text: string, part: string) => text.split("\n").findIndex((line) => line.includes(part)) + 1;

test("warnings come with their line and a better way, and fail only --strict", async () => {
  const box = new Sandbox({ stories: [story("S-1", { acceptanceCriteria: ["It totals 3", "It feels snappy"] })] });
  const line = lineOf(box.read(".arc/aes.json"), "snappy");
  const { stdout } = await box.arc(0, "lint");
  expect(stdout).toContain(`.arc/aes.json:${line}: warning [vague-criterion] S-1:`);
  expect(stdout).toContain("Say what can be seen");
  await box.arc(1, "lint", "--strict");
});

test("every fault of the graph is an error, in file order, with no repository", async () => {
  const box = new Sandbox();
  const userStories = [
    story("A", { dependsOn: ["B"] }),
    story("B", { dependsOn: ["A", "Z"] }),
    story("A", { acceptanceCriteria: ["Tests pass"] }),
  ];
  box.write("../prd.json", JSON.stringify({ userStories }, null, 2));
  const { code, stdout } = await box.start(["lint", "--json"], box.home).done;
  expect(code).toBe(1);
  expect(JSON.parse(stdout).findings.map(({ rule, severity }) => `${severity} ${rule}`)).toEqual([
    "error dependency-cycle",
    "error unknown-dependency",
    "error duplicate-id",
    "warning generic-criteria",
  ]);
});

test("a spec is held against the code, however it was saved", async () => {
  const box = new Sandbox({ files: { "src/loans.js": "export function saveLoan() {}\n" } });
  box.write("spec.md", Buffer.from(`\ufeff${loans.replaceAll("\n", "\r\n")}`, "utf16le"));
  await box.arc(0, "lint", "spec.md", "--strict");

  box.write("spec.md", loans.replace("saveLoan", "storeLoan").replace("loans.js", "loan.js"));
  expect((await box.json("lint", "spec.md")).findings).toMatchObject([
    { rule: "missing-symbol", line: 7, story: null },
    { rule: "missing-file", line: 7, suggestion: "Did you mean src/loans.js?" },
  ]);
});

test("a Markdown task list is linted as a backlog, unless --as says otherwise", async () => {
  const box = new Sandbox({ files: { "notes.md": "# Bell\n\n- [ ] Hang the bell\n" } });
  expect((await box.json("lint", "notes.md")).kind).toBe("backlog");
  expect((await box.arc(1, "lint", "notes.md", "--as", "spec")).stdout).toContain("missing-section");
});

test("a file that cannot be read is bad input, not a finding", async () => {
  const box = new Sandbox({ files: { "broken.json": '{"userStories": [}' } });
  expect((await box.arc(2, "lint", "broken.json")).stderr).toContain("broken.json:1:");
  expect((await box.arc(2, "lint", "gone.md")).stderr).toContain("gone.md does not exist");
});
