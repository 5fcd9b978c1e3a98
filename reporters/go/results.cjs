// Turns the events of `go test -json` into results.
"use strict";
const { testFilesOf } = require("./test-files.cjs");

const OUTPUT_CHARACTERS = 8000;
const FRAMING = /^(=== (RUN|PAUSE|CONT|NAME) |\s*--- (PASS|FAIL|SKIP): |(FAIL|PASS)\n|FAIL\t|exit status \d)/;
const TIMED_OUT = /^panic: test timed out/m;
const STATUSES = { pass: "passed", skip: "skipped", fail: "failed" };

class GoResults {
  #report;
  #call;
  #packages = new Map();
  #buildOutput = "";

  constructor(report, call) {
    this.#report = report;
    this.#call = call;
  }

  hear({ Action, Package, Test, Output }) {
    if (Action === "build-output") this.#buildOutput = (this.#buildOutput + Output).slice(0, 20 * OUTPUT_CHARACTERS);
    if (!Package) return;
    if (!this.#packages.has(Package)) this.#packages.set(Package, { output: "", tests: [], running: new Map() });
    const state = this.#packages.get(Package);
    if (Action === "run") this.#started(state, Test);
    const test = state.running.get(Test);
    if (Output) {
      state.notBuilt ||= !Test && /^FAIL\s.* \[(build|setup) failed\]/.test(Output);
      state.timedOut ||= TIMED_OUT.test(Output);
      const owner = test ?? state;
      if (!FRAMING.test(Output) && owner.output.length < OUTPUT_CHARACTERS) owner.output += Output;
    }
    if (!STATUSES[Action]) return;
    if (!Test) this.#packageEnded(Package, Action === "fail");
    if (!test) return;
    test.status = STATUSES[Action];
    if (Action !== "fail") test.output = "";
  }

  end(exitCode) {
    for (const name of this.#packages.keys()) this.#packageEnded(name, true);
    this.#report.end(exitCode, this.#buildOutput, "load");
  }

  #started(state, name) {
    // A subtest's own name may hold a slash.
    let parent;
    for (let end = name.lastIndexOf("/"); !parent && end > 0; end = name.lastIndexOf("/", end - 1)) {
      parent = state.running.get(name.slice(0, end));
      if (parent?.status) parent = undefined;
    }
    const names = parent ? [...parent.names, name.slice(parent.name.length + 1)] : [name];
    const test = { name, names, output: "", children: [] };
    parent?.children.push(test);
    state.tests.push(test);
    state.running.set(name, test);
  }

  #packageEnded(scope, failed) {
    const { tests, output, notBuilt, timedOut } = this.#packages.get(scope);
    this.#packages.delete(scope);
    const files = tests.length > 0 ? testFilesOf(scope, this.#call) : undefined;
    // A test with no verdict was running when its process ended.
    const hasFailed = (test) => test.status === "failed" || (failed && !test.status);
    for (const test of tests) {
      const result = { scope, names: test.names, file: files.get(test.names[0]) };
      if (!hasFailed(test)) {
        if (test.children.length === 0) this.#report.add(result, test.status ?? "skipped");
      } else if (test.output || !test.children.some(hasFailed)) {
        const kind = timedOut && !test.status ? "timeout" : "assertion";
        this.#report.fail(result, kind, test.output || output || "The test failed, or ended its process");
      }
    }
    if (notBuilt) this.#report.fail({ scope, names: [] }, "load", this.#errorsOf(scope));
    else if (failed && !tests.some(hasFailed)) {
      this.#report.fail({ scope, names: [] }, timedOut ? "timeout" : "assertion", output || "The package failed");
    }
  }

  /** The compiler's errors for a package, or all of them when the fault is in one that it imports. */
  #errorsOf(name) {
    const own = this.#buildOutput
      .split(/^(?=# )/m)
      .filter((part) => part.split(/\s/, 2)[1]?.replace(/_test$/, "") === name);
    return own.join("") || this.#buildOutput || "The package could not be built";
  }
}

module.exports = { GoResults };
