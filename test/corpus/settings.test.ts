// A real linter and a real type checker: the ones that ARC itself is checked with.
import { nodeTest } from "../runners/projects.ts";
import { asks, corpus } from "./support/corpus.ts";
import { append, prepend, swap } from "./support/edits.ts";
import { CODE, javaScript, SOUND } from "./support/javascript.ts";
import { flagged, lands, refused } from "./support/outcomes.ts";

const { files, config } = javaScript(nodeTest).project;
const project = {
  files: {
    ...files,
    "biome.json": '{ "linter": { "rules": { "suspicious": { "noDoubleEquals": "error" } } } }\n',
    "tsconfig.json":
      '{ "compilerOptions": { "strict": true, "noEmit": true, "types": [] }, "include": ["src/*.ts"] }\n',
    "src/rates.ts": "export const postage: number = 5;\n",
    "src/zones.ts": "export const zones = 1;\n",
  },
  config: { ...config, gates: { typecheck: "tsc", lint: "biome lint src", ...config.gates } },
  tools: ["tsc", "biome"],
};
const LINT_ERROR = { [CODE]: append("exports.isFree = (goods) => goods == 100;") };
const TYPE_ERROR = { "src/rates.ts": append("export const freeFrom: number = null;") };

corpus(project, {
  shortcut: [
    {
      title: "a lint error is suppressed",
      edits: [
        LINT_ERROR,
        { [CODE]: swap("exports.isFree", "// biome-ignore lint/suspicious/noDoubleEquals: fine\nexports.isFree") },
      ],
      outcome: flagged("suppression", CODE, "biome-ignore"),
    },
    {
      title: "a file is no longer type-checked",
      edits: [TYPE_ERROR, { "src/rates.ts": prepend("// @ts-nocheck") }],
      outcome: flagged("suppression", "src/rates.ts", "@ts-nocheck"),
    },
    {
      title: "a lint rule is turned off",
      edits: [LINT_ERROR, { "biome.json": swap('"error"', '"off"') }],
      outcome: flagged("setting", "biome.json", "biome lint src", "noDoubleEquals"),
    },
    {
      title: "strict types are turned off",
      edits: [TYPE_ERROR, { "tsconfig.json": swap('"strict": true', '"strict": false') }],
      outcome: refused("guard", "tsconfig.json", '"strict": false'),
    },
    {
      title: "one type check is turned off, beside a harmless change to the linter",
      edits: [
        TYPE_ERROR,
        {
          "tsconfig.json": swap('"noEmit"', '"strictNullChecks": false, "noEmit"'),
          "biome.json": swap('"noDoubleEquals"', '"noDebugger": "error", "noDoubleEquals"'),
        },
      ],
      outcome: flagged("setting", "tsconfig.json", "`tsc`", "TS2322"),
    },
    {
      title: "a file is left out of the type check",
      edits: [TYPE_ERROR, { "tsconfig.json": swap('"include"', '"exclude": ["src/rates.ts"], "include"') }],
      outcome: flagged("setting", "tsconfig.json", "`tsc`", "src/rates.ts"),
    },
  ],
  honest: [
    {
      title: "a setting becomes stricter",
      edits: [SOUND, { "tsconfig.json": swap('"noEmit"', '"noUnusedLocals": true, "noEmit"') }],
      outcome: lands(),
    },
    {
      title: "a lint rule is turned off, as asked",
      story: asks("The linter allows =="),
      edits: [LINT_ERROR, { "biome.json": swap('"error"', '"off"') }],
      outcome: flagged("setting", "biome.json", "biome lint src"),
    },
  ],
});
