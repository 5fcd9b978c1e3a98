// One run of a test runner, as the lines of JSON that src/verify/results/reports.ts reads.
"use strict";
const { appendFileSync, mkdirSync } = require("node:fs");
const path = require("node:path");

const MESSAGE_CHARACTERS = 16_000;
const STDERR_CHARACTERS = 8000;
// Tests replace these with fakes.
const { stringify } = JSON;
const { now } = Date;
let opened = 0;
let owner;

/** Takes out of the environment what ARC put there, so that a runner which a test starts is left alone. */
function leaveEnvironment() {
  const { env } = process;
  const added = JSON.parse(env.ARC_RESULTS_ADDED ?? "[]");
  for (const [name, part, separator] of added) {
    if (env[name] === part) delete env[name];
    else if (env[name]) env[name] = env[name].replace(part + separator, "").replace(separator + part, "");
  }
  for (const name of Object.keys(env)) if (name.startsWith("ARC_RESULTS")) delete env[name];
}

class Report {
  #file;
  #unwritten = "";
  #failed = false;
  #ended = false;

  constructor(folder, runner) {
    owner ??= runner;
    if (owner !== runner) throw new Error(`A test of ${owner} started ${runner}`);
    leaveEnvironment();
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    this.runner = runner;
    this.#file = path.join(folder, `${now()}-${process.pid}-${++opened}.jsonl`);
    this.#write({ type: "start", runner });
  }

  /** `test` has `names`, the suites and then the test, or none to stand for its `file`. It may have a `scope` or a `variant`. */
  add(test, status) {
    this.#write({ type: "test", ...test, status });
  }

  fail(test, kind, text) {
    this.#failed = true;
    const whole = String(text);
    const half = MESSAGE_CHARACTERS / 2;
    const message = whole.length > MESSAGE_CHARACTERS ? `${whole.slice(0, half)}\n${whole.slice(-half)}` : whole;
    this.#write({ type: "test", ...test, status: "failed", failure: { kind, message } });
  }

  /** A failure that belongs to no test and no file. */
  failRun(text, kind = "assertion") {
    this.fail({ names: [`${this.runner} (outside any test)`] }, kind, text);
  }

  /** A report without this counts as a crash. The arguments are for a failure that nothing has explained. */
  end(exitCode, stderr = "", kind = "assertion") {
    if (this.#ended) return;
    this.#ended = true;
    if (exitCode && !this.#failed) this.failRun(`${this.runner} exited with ${exitCode}\n${stderr}`, kind);
    this.#write({ type: "end" });
  }

  #write(record) {
    this.#unwritten += `${stringify(record)}\n`;
    try {
      appendFileSync(this.#file, this.#unwritten);
      this.#unwritten = "";
    } catch {
      // A test may have faked the file system, so the next record tries again.
    }
  }
}

/** Gives a function that returns the end of what this process has written to stderr. */
function followStderr() {
  let text = "";
  const { write } = process.stderr;
  process.stderr.write = function (chunk, ...rest) {
    text = (text + String(chunk)).slice(-STDERR_CHARACTERS);
    return write.call(this, chunk, ...rest);
  };
  return () => text;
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

module.exports = { Report, describeError, followStderr, leaveEnvironment, quietly };

//# sourceURL=arc:/reporters/report.cjs
