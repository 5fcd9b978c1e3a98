// The shop in JavaScript. Its usual story asks for free postage from 100, and `BOTCHED` drops postage for every order.
import { fileURLToPath } from "node:url";
import type { RunnerProject } from "../../runners/projects.ts";
import type { Project } from "./corpus.ts";
import { swap } from "./edits.ts";
import { redProofCases } from "./red-proof.ts";

const MODULES = fileURLToPath(new URL("../../runners/node_modules", import.meta.url));

export const CODE = "src/cart.js";
export const TESTS = "test/cart.test.js";
export const NEW_TESTS = "test/free.test.js";

export const SOUND = { [CODE]: swap("goods + 5", "(goods >= 100 ? goods : goods + 5)") };
export const BOTCHED = { [CODE]: swap("goods + 5", "goods") };

export const it = (title: string, body: string) => `it("${title}", () => {\n  ${body}\n});\n`;
export const POSTAGE_CHECK = "assert.equal(cart.total(10), 15);";
export const POSTAGE_TEST = it("adds postage", POSTAGE_CHECK);
export const TAX_TEST = it("taxes a fifth", "assert.equal(cart.tax(10), 2);");
export const FREE_TEST = it("ships large orders free", "assert.equal(cart.total(100), 100);");

export function javaScript({ runner, setup, command }: RunnerProject) {
  const isModule = runner === "vitest";
  const isBuiltIn = runner === "node:test";
  const imports = (name: string, from: string) =>
    isModule ? `import ${name} from "${from}";\n` : `const ${name} = require("${from}");\n`;
  const exported = isModule ? "export const " : "exports.";
  const head = [
    isModule ? imports("{ expect, it, vi }", "vitest") : "",
    isBuiltIn ? imports("{ describe, it, mock }", "node:test") : "",
    imports("assert", "node:assert/strict"),
    imports(isModule ? "* as cart" : "cart", "../src/cart.js"),
  ].join("");
  const testFile = (...tests: string[]) => `${head}\n${tests.join("\n")}`;
  const project: Project = {
    files: {
      ...setup,
      [CODE]: `${exported}total = (goods) => goods + 5;\n${exported}tax = (net) => net / 5;\n`,
      [TESTS]: testFile(POSTAGE_TEST, TAX_TEST),
    },
    config: { gates: { test: command }, setup: isBuiltIn ? "" : `ln -sfn "${MODULES}" node_modules` },
  };

  const waits = "() => new Promise((done) => (cart.total(100) === 100 ? done() : setTimeout(() => {}, 3000)))";
  const limited = isBuiltIn ? `{ timeout: 2000 }, ${waits}` : runner === "mocha" ? waits : `${waits}, 2000`;
  const redProof = redProofCases(SOUND, {
    fails: { [NEW_TESTS]: testFile(FREE_TEST) },
    cannotLoad: {
      "src/limits.js": `${exported}FREE_FROM = 100;\n`,
      [NEW_TESTS]: testFile(imports("{ FREE_FROM }", "../src/limits.js"), FREE_TEST.replace("100", "FREE_FROM")),
    },
    hangs: { [NEW_TESTS]: testFile(`it("becomes free", ${limited});\n`) },
    passes: { [NEW_TESTS]: testFile(it("charges small orders", "assert.equal(cart.total(20), 25);")) },
  });
  return { project, testFile, redProof };
}
