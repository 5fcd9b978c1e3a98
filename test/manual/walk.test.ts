import { expect, test } from "vitest";
import { Sandbox } from "../support/sandbox.ts";
import { blocksOf, callsIn } from "./pages.ts";

const RECEIPT_TEST =
  'import fs from "node:fs";\nimport { test } from "node:test";\ntest("receipt", () => void fs.readFileSync("src/US-002.txt"));\n';

/** A user with an agent and a project, whose browser does nothing. */
function newUser() {
  const implement = [
    { when: { story: "US-002", nth: 2 }, write: { "test/receipt.test.js": RECEIPT_TEST } },
    { after: "date +%N >> src/start.txt" },
  ];
  const box = new Sandbox({
    files: { ".arc/aes.json": null, "COPILOT.md": null, "package.json": '{ "type": "module" }\n' },
    script: { implement },
  });
  for (const opener of ["xdg-open", "open"]) box.write(`../bin/${opener}`, "#!/bin/sh\n", 0o755);
  return box;
}

const subjectsOn = (box, branch) => box.git("log", "--reverse", "--format=%s", "--grep=Arc-Story", branch).split("\n");

test("the README's commands lead to a reviewed branch", async () => {
  const box = newUser();
  for (const args of callsIn(blocksOf("README.md", "sh").join("\n"))) await box.arc(0, ...args);
  expect(subjectsOn(box, "feature/first-run")).toEqual([expect.stringContaining("[US-001]")]);
  expect(box.events("review_completed")).toMatchObject([{ findings: 0 }]);
});

test("the first feature goes as its page says", async () => {
  const box = newUser();
  const page = "docs/first-feature.md";
  for (const args of callsIn(blocksOf(page, "sh").join("\n"))) {
    if (args[0] === "lint") box.write(".arc/aes.json", blocksOf(page, "json")[0]);
    await box.arc(0, ...args);
  }
  expect(subjectsOn(box, "feature/discounts").map((subject) => /\[(.*)\]/.exec(subject)?.[1])).toEqual([
    "US-001",
    "US-002",
    "US-002",
    "ADD-001",
  ]);
  expect(box.events("review_completed")).toHaveLength(2);
});
