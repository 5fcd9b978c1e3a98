// One run of a test runner, as the lines of JSON that src/verify/results/reports.ts reads.
"use strict";
const { appendFileSync, mkdirSync } = require("node:fs");
const path = require("node:path");

const MESSAGE_CHARACTERS = 16_000;
// Tests replace these with fakes.
const { stringify } = JSON;
const { now } = Date;
let opened = 0;

/** Takes out of the environment what ARC put there, so that a runner which a test starts is left alone. */
function leaveEnvironment() {
  const { env } = process;
  const added = JSON.parse(env.ARC_RESULTS_ADDED ?? "[]");
  for (const [name, part, separator] of added) {
    if (env[name] === part) delete env[name];
    else if (env[name]) env[name] = env[name].replace(part + separator, "").replace(separator + part, "");
  }
  delete env.ARC_RESULTS;
  delete env.ARC_RESULTS_ADDED;
}

class Report {
  #file;
  #failed = false;
  #ended = false;

  constructor(folder, runner) {
    leaveEnvironment();
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    this.runner = runner;
    this.#file = path.join(folder, `${now()}-${process.pid}-${++opened}.jsonl`);
    this.#write({ type: "start", runner });
  }

  /** `file` is absolute, and `names` are the suites and the test. A result with no names stands for its file. */
  add(file, names, status) {
    this.#write({ type: "test", file, names, status });
  }

  fail(file, names, kind, text) {
    this.#failed = true;
    const message = String(text).slice(0, MESSAGE_CHARACTERS);
    this.#write({ type: "test", file, names, status: "failed", failure: { kind, message } });
  }

  /** A failure that belongs to no test and no file. */
  failRun(text) {
    this.fail(undefined, [`${this.runner} (outside any test)`], "assertion", text);
  }

  /** A report without this counts as a crash. `exitCode` is for a failure that nothing has explained. */
  end(exitCode) {
    if (this.#ended) return;
    this.#ended = true;
    if (exitCode && !this.#failed) this.failRun(`${this.runner} exited with ${exitCode}, though no test failed`);
    this.#write({ type: "end" });
  }

  #write(record) {
    quietly(() => appendFileSync(this.#file, `${stringify(record)}\n`))();
  }
}

/** Without results the exit code decides, so a fault in getting them must not reach the runner. */
function quietly(action) {
  return (...args) => {
    try {
      return action(...args);
    } catch {
      return undefined;
    }
  };
}

/** An error's message and stack, without saying the message twice. */
function describeError(error) {
  const stack = typeof error?.stack === "string" ? error.stack : "";
  const message = String(error?.message ?? error);
  return stack.includes(message.trim()) ? stack : `${message}\n${stack}`;
}

module.exports = { Report, describeError, leaveEnvironment, quietly };
