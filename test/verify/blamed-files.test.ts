import { expect, it } from "vitest";
import { ownFilesBlamed } from "../../src/verify/checks/protected-files.ts";

const blamedIn = (output: string) => ownFilesBlamed(output, (file) => /^(\.arc\/|AGENTS\.md$)/.test(file));

it.each([
  ["[warn] .arc/aes.json", ".arc/aes.json"],
  ["web:format: [warn] AGENTS.md", "AGENTS.md"],
  ["./.arc/aes.json format ━━━━━━", ".arc/aes.json"],
  ["::error title=format,file=.arc/aes.json,line=1::The content differs", ".arc/aes.json"],
  ["AGENTS.md:3:81 error MD013/line-length [Context: 'All tests passed']", "AGENTS.md"],
  ["from /home/me/the shop/.arc/DECISIONS.md:", ".arc/DECISIONS.md"],
  ["/srv/shop/.arc/config.yaml", ".arc/config.yaml"],
  ['Error: File "/srv/shop/.arc/DECISIONS.md" is not formatted.', ".arc/DECISIONS.md"],
  ["  --> ./.arc/features/cart/aes.json:3:9", ".arc/features/cart/aes.json"],
])("%s blames %s", (line, file) => {
  expect(blamedIn(`Checking formatting...\n${line}\nFound 1 error`)).toEqual([file]);
});

it.each([
  "> prettier --check . .arc/aes.json '!AGENTS.md'",
  "Finding: **/*.md !AGENTS.md !.arc/DECISIONS.md",
  ".arc/aes.json 12ms (unchanged)",
  "ok .arc/aes.json",
  "npm notice 1.2kB .arc/aes.json",
  "src/a.js:1:1 error No default exports, as AGENTS.md says",
  "error: a gate failed, see .arc/config.yaml",
  "[warn] docs/AGENTS.md",
  ".arc/check.sh: line 3: tidy: command not found",
])("%s blames none of ARC's files", (line) => {
  expect(blamedIn(line)).toEqual([]);
});
