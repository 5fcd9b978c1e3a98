import { expect, test } from "vitest";
import { missingProgram } from "../../src/os/missing-program.ts";

test.each([
  ["eslint", 127, "> lint\nsh: 1: eslint: not found"],
  ["ruff", 127, "/bin/bash: line 1: ruff: command not found"],
  ["tsc", 127, "zsh:1: command not found: tsc"],
  ["node", 127, "/usr/bin/env: ‘node’: No such file or directory"],
  ["gcc", 2, "make: gcc: No such file or directory\nmake: *** [Makefile:2: all] Error 127"],
  ["pytest", 1, "/usr/bin/python3: No module named pytest"],
  ["clippy", 101, "error: no such command: `clippy`"],
  [undefined, 127, "sh: 1: ./check.sh: not found"],
  [undefined, 1, "Error: user: not found"],
  [undefined, 1, "ModuleNotFoundError: No module named 'cart'"],
  [undefined, 0, "/usr/bin/python3: No module named pytest"],
])("%s is missing after exit %i with %j", (program, exitCode, output) => {
  expect(missingProgram(exitCode, output)).toBe(program);
});
