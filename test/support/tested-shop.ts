import { type Setup, story, type Turn } from "./sandbox.ts";

/** A file of node:test cases, each a title and a body, on the code in src/price.mjs. */
export const cases = (bodies: Record<string, string>) =>
  `import assert from "node:assert/strict";\nimport test from "node:test";\nimport * as shop from "../src/price.mjs";\n${Object.entries(
    bodies,
  )
    .map(([title, body]) => `test("${title}", async () => { ${body} });\n`)
    .join("")}`;

export const code = (fee: number, more = "") => `export const price = (net) => net + ${fee};\n${more}`;
export const FEE = "assert.equal(shop.price(10), 12);";
export const HALF = "export const half = (net) => net / 2;\n";

/** A project whose real tests hold that a price has a fee of 2, with one story. */
export const testedShop = ({ files, config, ...setup }: Setup, ...turns: Turn[]): Setup => ({
  stories: [story("S-1")],
  files: { "src/price.mjs": code(2), "test/price.test.mjs": cases({ "adds the fee": FEE }), ...files },
  config: { attempts: 1, gateRetries: 0, gates: { test: "node --test test/*.test.mjs" }, ...config },
  ...setup,
  script: { implement: turns, ...setup.script },
});

/** The judge's turn, with `met` for each number. Others get no verdict. */
export const verdicts = (met: Record<number, boolean | null>, evidence = "src/price.mjs:1"): Turn[] => [
  {
    reply: {
      verdicts: Object.entries(met).map(([number, isMet]) => ({
        criterion: Number(number),
        met: isMet,
        evidence,
        reason: `Reason ${number}`,
      })),
    },
  },
];
