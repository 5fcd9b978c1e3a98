// NODE_OPTIONS loads this into every Node process of a check, so it does next to nothing until a test runner shows itself.
"use strict";
const EventEmitter = require("node:events");

const folder = process.env.ARC_RESULTS;

function hook(file, target) {
  try {
    require(file)(folder, target);
  } catch {
    // Without results the exit code decides, so a fault here must not reach the runner.
  }
}

// What cargo starts is a Rust test, and a runner under that is the test's own.
if (folder && !process.env.CARGO_PKG_NAME) {
  // A reporter that is named by a flag or a variable would replace the user's, so the runner's own emitter is heard.
  const { init } = EventEmitter;
  EventEmitter.init = function (...args) {
    const result = init.apply(this, args);
    if (this.constructor?.name === "TestsStream" && !process.env.NODE_TEST_CONTEXT) hook("./node-test.cjs", this);
    else if (this.runSuite && this.hookUp) hook("./mocha.cjs", this);
    return result;
  };
  if (process.execArgv.some((flag) => /test-isolation=none|^none$/.test(flag))) hook("./node-test.cjs");
  const program = process.argv[1] ?? "";
  if (/[\\/]vitest(\.mjs)?$/.test(program)) hook("./vitest.cjs", program);
  else if (/[\\/](_?mocha|mocha[\\/]lib[\\/]cli([\\/]\w+)?)(\.c?js)?$/.test(program)) hook("./mocha.cjs");
  // Create React App, Angular, Nx and Vue start jest from a script of their own.
  else if (/[\\/](jest|test|ng|nx|run-executor|vue-cli-service)(\.[cm]?js)?$/.test(program)) hook("./jest.cjs");
}

// Under a name that is no file's, these scripts stay out of the project's coverage, and so out of its thresholds.
//# sourceURL=arc:/reporters/preload.cjs
