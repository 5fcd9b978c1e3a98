import fs from "node:fs";
import { expect, test } from "vitest";
import { Sandbox } from "../../support/sandbox.ts";

const loans = fs.readFileSync(new URL("../../spec/fixtures/loans.md", import.meta.url), "utf8");
const files = { "src/loans.js": "export function saveLoan() {}\n" };
const fenced = (text: string) => ["Here it is.", `\`\`\`\`markdown\n${text}\`\`\`\``, "Tell me what to change."];

test("the template lacks nothing but its placeholders, and overwrites nothing", async () => {
  const box = new Sandbox();
  await box.arc(0, "spec", "new");
  const { findings } = JSON.parse((await box.arc(1, "lint", "specs/feature.md", "--json")).stdout);
  expect(new Set(findings.map(({ rule }) => rule))).toEqual(new Set(["placeholder"]));
  expect((await box.arc(2, "spec", "new")).stderr).toContain("exists already");
  expect(box.calls("plan")).toEqual([]);
});

test("with no agent, an idea goes into the template", async () => {
  const box = new Sandbox({ files: { ".arc/config.yaml": null } });
  const { stderr } = await box.arc(0, "spec", "new", "Renew a {{loan}} & more");
  expect(stderr).toContain("no agent");
  expect(box.read("specs/renew-loan-more.md")).toContain("# Spec: Renew a {{loan}} & more\n");
});

test("the agent's draft is repaired once, keeps its code blocks, and cannot approve itself", async () => {
  const whole = `${loans}\n## Contracts\n\n\`\`\`ts\nrenew(id: string): Loan\n\`\`\`\n`;
  const plan = [{ when: { nth: 1 }, print: fenced(whole.replace("saveLoan", "storeLoan")) }, { print: fenced(whole) }];
  const box = new Sandbox({ files, script: { plan } });
  await box.arc(0, "spec", "new", "Renew", "a", "loan");
  expect(box.read("specs/renew-loan.md")).toBe(whole.replace("Approved", "Draft"));
  expect(box.calls("plan").map(({ model, prompt }) => [model, prompt.includes("storeLoan is nowhere")])).toEqual([
    ["large", false],
    ["large", true],
  ]);
});

test("an echo of the prompt is no draft", async () => {
  const box = new Sandbox({ agent: { command: ["cat"] } });
  expect((await box.arc(1, "spec", "new", "Renew a loan")).stderr).toContain("gave no spec");
  expect(box.has("specs")).toBe(false);
});
