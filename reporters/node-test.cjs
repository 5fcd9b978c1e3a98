// Hears the events of node:test, in `node --test` or in a test file that is run by itself.
"use strict";
const { createHook } = require("node:async_hooks");
const { readFileSync } = require("node:fs");
const path = require("node:path");
const { Readable } = require("node:stream");
const { fileURLToPath } = require("node:url");
const { Report, describeError, quietly } = require("./report.cjs");

const STDERR_CHARACTERS = 8000;
const LATE_ERROR = /^(Error|Warning): .*(generated asynchronous activity|triggered an? (uncaught|unhandled))/s;
const NOT_LOADED = /\b(ERR_MODULE_NOT_FOUND|MODULE_NOT_FOUND|ERR_UNKNOWN_FILE_EXTENSION|SyntaxError)\b/;

/** The test file that each event came from. An event's own `file` is where `test()` was called, which may be a helper. */
const origins = new WeakMap();
/** The files whose process sent tests, and has not yet sent its count of them. */
const unfinished = new Set();
let followsFiles = false;
let running = false;
let awaiting = false;

module.exports = (folder, stream) => (stream ? listen(folder, stream) : awaitStream(folder));

/** Without isolation, Node 24 makes its stream before it runs the preload. */
function awaitStream(folder) {
  const { push } = Readable.prototype;
  awaiting = true;
  Readable.prototype.push = function (...args) {
    if (this.constructor?.name !== "TestsStream") return push.apply(this, args);
    Readable.prototype.push = push;
    awaiting = false;
    quietly(listen)(folder, this);
    return this.push(...args);
  };
}

function listen(folder, stream) {
  // A test may call `run()` itself.
  if (running || awaiting) return;
  running = true;
  const listener = new Listener(new Report(folder, "node:test"));
  const hear = quietly((event) => event && listener.hear(event.type, event.data));
  const { push } = stream;
  stream.push = function (event) {
    hear(event);
    if (event === null) running = false;
    return push.call(this, event);
  };
  followFiles();
  process.on(
    "exit",
    quietly((code) => listener.exit(code)),
  );
}

function followFiles() {
  if (followsFiles || !process.execArgv.includes("--test")) return;
  followsFiles = true;
  const hook = createHook({
    init(_id, type, _trigger, test) {
      if (type !== "Test" || !test.addToReport) return;
      hook.disable();
      const prototype = Object.getPrototypeOf(test);
      const { addToReport } = prototype;
      const note = quietly((file, { type, data }) => {
        origins.set(data, file);
        if (type === "test:plan" && data.nesting === 0) unfinished.delete(file);
        else if (type === "test:start" || type === "test:enqueue") unfinished.add(file);
      });
      prototype.addToReport = function (event) {
        note(absolute(this.name), event);
        return addToReport.call(this, event);
      };
    },
  }).enable();
}

class Listener {
  #report;
  /** The tests and suites that have started, outermost first. */
  #open = [];
  #stderr = new Map();
  #withTests = new Set();
  #broken = new Set();
  #planned = false;
  #ownFile = process.execArgv.includes("--test") ? undefined : process.argv[1];

  constructor(report) {
    this.#report = report;
  }

  hear(type, data) {
    if (type === "test:start") {
      this.#open.length = data.nesting;
      const parent = this.#open.at(-1);
      if (parent) parent.hasChildren = true;
      this.#open.push({ name: data.name });
    } else if (type === "test:pass" || type === "test:fail") {
      this.#ended(data, data.details?.error);
    } else if (type === "test:stderr") {
      const file = absolute(data.file);
      const line = data.message.endsWith("\n") ? data.message : `${data.message}\n`;
      this.#stderr.set(file, ((this.#stderr.get(file) ?? "") + line).slice(-STDERR_CHARACTERS));
    } else if (type === "test:diagnostic" && LATE_ERROR.test(data.message)) {
      this.#failFile(origins.get(data) ?? this.#ownFile, "assertion", data.message);
    } else if (type === "test:plan" && data.nesting === 0) {
      this.#planned = true;
    }
  }

  exit(code) {
    // Node says nothing of a crash in a file that also has a failed test.
    for (const file of unfinished) {
      this.#failFile(file, "assertion", `The process ended before its tests did.\n${this.#stderr.get(file) ?? ""}`);
    }
    unfinished.clear();
    if (this.#planned) this.#report.end(code);
  }

  #ended(data, error) {
    const origin = origins.get(data);
    if (!origin && data.nesting === 0 && data.file && absolute(data.name) === absolute(data.file)) {
      this.#fileEnded(absolute(data.name), error);
      return;
    }
    const file = origin ?? absolute(data.file);
    this.#withTests.add(file);
    // A hook of the whole file is named by the file's path.
    if (error && data.name === file) {
      this.#failFile(file, kindOf(error), describeError(error.cause ?? error));
      return;
    }
    const names = [...this.#open.slice(0, data.nesting).map((suite) => suite?.name ?? ""), data.name];
    const isSuite = data.details?.type === "suite" || this.#open[data.nesting]?.hasChildren;
    const excused = [data.skip, data.todo].some((mark) => mark !== undefined && mark !== false);
    if (error && !excused) {
      if (error.failureType === "subtestsFailed") return;
      this.#report.fail({ file, names }, kindOf(error), describeError(error.cause ?? error));
    } else if (!isSuite) {
      this.#report.add({ file, names }, excused || data.expectFailure ? "skipped" : "passed");
    }
  }

  /** Node reports a file as a test when it had none, or when its process failed by itself. */
  #fileEnded(file, error) {
    const stderr = this.#stderr.get(file) ?? "";
    if (!error) {
      // Its tests may all have been filtered out, or cut off by `process.exit(0)`.
      if (!declaresTests(file)) this.#report.add({ file, names: [] }, "passed");
    } else if (error.failureType !== "subtestsFailed") {
      const started = this.#withTests.has(file) || unfinished.has(file) || kindOf(error) === "timeout";
      const notLoaded = !started && (declaresTests(file) || NOT_LOADED.test(stderr));
      this.#failFile(file, notLoaded ? "load" : kindOf(error), stderr || describeError(error.cause ?? error));
    }
  }

  #failFile(file, kind, message) {
    if (this.#broken.has(file)) return;
    this.#broken.add(file);
    if (file) this.#report.fail({ file, names: [] }, kind, message);
    else this.#report.failRun(message);
  }
}

function kindOf(error) {
  return error.failureType === "testTimeoutFailure" ? "timeout" : "assertion";
}

function declaresTests(file) {
  const source = quietly(readFileSync)(file, "utf8") ?? "";
  const filters = process.execArgv.some((flag) => /^--test-(name-pattern|skip-pattern|only)/.test(flag));
  return (filters || source.includes("node:test")) && /(?<![.\w])(test|it|describe|suite)(\.\w+)?\(/.test(source);
}

function absolute(file) {
  return file && (file.startsWith("file:") ? fileURLToPath(file) : path.resolve(file));
}

//# sourceURL=arc:/reporters/node-test.cjs
