// Runs `go test` with -json, the only form that names the tests that passed, and prints what it would have without.
"use strict";
const { spawn } = require("node:child_process");
const { createInterface } = require("node:readline");
const { Report, leaveEnvironment, quietly } = require("../report.cjs");
const { parseArguments } = require("./arguments.cjs");
const { PlainOutput } = require("./plain-output.cjs");
const { GoResults } = require("./results.cjs");

const { env } = process;
const folder = env.ARC_RESULTS;
if (env.ARC_RESULTS_NODE_OPTIONS) env.NODE_OPTIONS = env.ARC_RESULTS_NODE_OPTIONS;
else delete env.NODE_OPTIONS;
leaveEnvironment();

const call = parseArguments(process.argv.slice(2), env.GOFLAGS ?? "");
const report = call.runsTests ? quietly(() => new Report(folder, "go test"))() : undefined;
const go = report
  ? spawn("go", call.withJson, { stdio: ["inherit", "pipe", "pipe"] })
  : spawn("go", process.argv.slice(2), { stdio: "inherit" });
if (report) listen();

for (const signal of ["SIGINT", "SIGTERM", "SIGQUIT", "SIGHUP"]) process.on(signal, () => go.kill(signal));
go.on("error", (error) => console.error(`go: ${error.message}`));
go.on("close", (code, signal) => {
  process.exitCode = code < 0 ? 127 : (code ?? 1);
  if (signal) process.removeAllListeners(signal).kill(process.pid, signal);
});

function listen() {
  const results = new GoResults(report, call);
  const plain = call.json ? undefined : new PlainOutput(call, print);
  const hear = quietly((event) => results.hear(event));
  // The reader may leave early, as `grep -q` does.
  for (const stream of [process.stdout, process.stderr]) stream.on("error", () => {});
  createInterface({ input: go.stdout }).on("line", (line) => {
    const event = eventOf(line);
    hear(event);
    if (plain) plain.hear(event);
    else print(`${line}\n`);
  });
  go.stderr.setEncoding("utf8").on("data", (text) => {
    process.stderr.write(text);
    hear({ Action: "build-output", Output: text });
  });
  go.on("close", (code) => {
    plain?.end(code);
    quietly(() => results.end(code ?? 1))();
  });
}

function print(text) {
  process.stdout.write(text);
}

/** Before Go 1.24, the line of a package that did not compile is plain text. */
function eventOf(line) {
  const event = line.startsWith("{") ? quietly(JSON.parse)(line) : undefined;
  if (typeof event?.Action === "string") return event;
  const [, Package] = /^FAIL\s+(\S+) \[(build|setup) failed\]/.exec(line) ?? [];
  return { Action: Package ? "fail" : "output", Package, Output: `${line}\n` };
}
