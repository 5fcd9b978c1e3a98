// What the words of a `go test` command say about its output.
"use strict";
const path = require("node:path");

const TAKES_VALUE =
  /^(C|asmflags|bench|benchtime|(block|cover|cpu|mem|mutex)profile\w*|buildmode|compiler|count|cover(mode|pkg)|cpu|exec|fuzz\w*|gcflags|gccgoflags|installsuffix|ldflags|list|mod|modfile|o|outputdir|overlay|p|parallel|pgo|pkgdir|run|shuffle|skip|tags|timeout|toolexec|trace|vet)$/;
/** With these the output is the point, or no test runs. */
const NOT_A_TEST_RUN = ["c", "n", "i", "h", "help", "list", "bench", "fuzz"];

function parseArguments(args, goFlags) {
  const flags = new Map();
  const packages = [];
  const start = args.indexOf("test", args[0] === "-C" ? 2 : 0);
  const words = [...goFlags.split(/\s+/).filter(Boolean), ...args.slice(0, start), ...args.slice(start + 1)];
  while (words.length > 0) {
    const word = words.shift();
    const [, name, value] = /^--?(?:test\.)?([^=]+)(?:=(.*))?$/s.exec(word) ?? [];
    if (name === "args") break;
    if (name === undefined) packages.push(word);
    else flags.set(name, value ?? (TAKES_VALUE.test(name) ? words.shift() : "true"));
  }
  const isOn = (name) => flags.has(name) && !/^(false|0)$/.test(flags.get(name));
  // -C must be the first flag.
  const at = start + 1 + (args[start + 1] === "-C" ? 2 : args[start + 1]?.startsWith("-C=") ? 1 : 0);
  return {
    runsTests: !NOT_A_TEST_RUN.some(isOn) && flags.has("json") === isOn("json"),
    json: isOn("json"),
    verbose: isOn("v"),
    cwd: path.resolve(flags.get("C") ?? "."),
    packages,
    withJson: args.toSpliced(at, 0, "-json"),
  };
}

module.exports = { parseArguments };
