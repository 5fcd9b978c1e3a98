// Sees each file's results as jest sums them up. A reporter would change the config, and so what jest prints.
"use strict";
const Module = require("node:module");
const { Report, describeError, followStderr, quietly } = require("./report.cjs");

const TIMEOUT = /Exceeded timeout of \d|Timeout - Async callback/;

module.exports = (folder) => {
  let run;
  const start = quietly(() => {
    run = new Run(new Report(folder, "jest"));
  });
  const wrappers = {
    "@jest/core": (core) => ({
      runCLI(...args) {
        start();
        return core.runCLI(...args).catch((error) => {
          quietly(() => run.crashed(error))();
          throw error;
        });
      },
    }),
    "@jest/test-result": (results) => ({
      addResult(sum, result) {
        quietly(() => run.addFile(result))();
        return results.addResult(sum, result);
      },
      makeEmptyAggregatedTestResult() {
        const sum = results.makeEmptyAggregatedTestResult();
        if (run) run.sum = sum;
        return sum;
      },
    }),
  };
  const load = Module._load;
  Module._load = function (request, ...rest) {
    const loaded = load.call(this, request, ...rest);
    return Object.hasOwn(wrappers, request) ? { __esModule: true, ...loaded, ...wrappers[request](loaded) } : loaded;
  };
};

class Run {
  /** Jest's own count, which says how many files it means to run. */
  sum;
  #report;
  #files = 0;

  constructor(report) {
    this.#report = report;
    const stderr = followStderr();
    process.on("exit", (code) => {
      const planned = this.sum?.numTotalTestSuites ?? 0;
      if (this.#files >= planned) report.end(planned > 0 ? code : 0, stderr());
    });
  }

  crashed(error) {
    this.#report.failRun(describeError(error));
  }

  addFile({ testFilePath: file, displayName, testResults, testExecError, failureMessage }) {
    this.#files++;
    const variant = displayName?.name;
    for (const { ancestorTitles, title, status, failing, failureMessages } of testResults) {
      const test = { file, variant, names: [...ancestorTitles, title] };
      const message = failureMessages.join("\n\n");
      if (status === "failed") this.#report.fail(test, TIMEOUT.test(message) ? "timeout" : "assertion", message);
      else this.#report.add(test, status === "passed" && !failing ? "passed" : "skipped");
    }
    if (!testExecError) return;
    const whole = { file, variant, names: [] };
    if (testResults.length === 0) this.#report.fail(whole, "load", failureMessage ?? describeError(testExecError));
    else this.#report.fail(whole, "assertion", describeError(testExecError));
  }
}

//# sourceURL=arc:/reporters/jest.cjs
