// Hears mocha's root suite and its runner. Mocha takes only one reporter, and that stays the user's.
"use strict";
const { prototype } = require("node:events");
const path = require("node:path");
const { inspect } = require("node:util");
const { Report, describeError, followStderr, quietly } = require("./report.cjs");

let report;
let running = false;
/** The file that is being imported. Mocha stops at the first one that throws. */
let loading;

module.exports = (folder, runner) => {
  if (!runner) awaitRoot(folder);
  // A test may use mocha itself.
  else if (!running) hearRunner(folder, runner);
};

/** Before version 12 a suite skips the emitter's constructor, so the root is known by its first listener. */
function awaitRoot(folder) {
  const { on } = prototype;
  prototype.on = function (event, listener) {
    if (event === "pre-require") {
      prototype.on = on;
      hearRoot(folder, this);
    }
    return on.call(this, event, listener);
  };
}

function open(folder) {
  if (report) return;
  report = new Report(folder, "mocha");
  const stderr = followStderr();
  process.on("exit", (code) => {
    if (loading) report.fail({ file: path.resolve(loading), names: [] }, "load", stderr());
    if (!running) report.end(code, stderr());
  });
}

function hearRoot(folder, suite) {
  const beforeFile = quietly((_context, file) => {
    if (!file) return;
    open(folder);
    loading = file;
  });
  suite.on("pre-require", beforeFile).on("post-require", () => {
    loading = undefined;
  });
}

function hearRunner(folder, runner) {
  open(folder);
  running = true;
  loading = undefined;
  const on = (event, listener) => runner.on(event, quietly(listener));
  on("pass", (test) => report.add(testOf(test), "passed"));
  on("pending", (test) => report.add(testOf(test), "skipped"));
  on("fail", (test, error) => report.fail(testOf(test), isTimeout(error) ? "timeout" : "assertion", messageOf(error)));
  on("end", () => {
    running = false;
  });
}

function testOf(test) {
  const file = test.file ?? test.parent?.file;
  return { file: file ? path.resolve(file) : undefined, names: test.titlePath().filter(Boolean) };
}

function isTimeout(error) {
  return /^Timeout of \d+ms exceeded/.test(error?.message);
}

/** Chai's messages shorten the values, and leave the difference to the reporter. */
function messageOf(error) {
  if (!error?.showDiff) return describeError(error);
  return `${describeError(error)}\nexpected: ${inspect(error.expected)}\nactual: ${inspect(error.actual)}`;
}

//# sourceURL=arc:/reporters/mocha.cjs
