// Turns the events of `go test -json` back into the text that `go test` prints.
"use strict";

const PROGRESS = /^=== (RUN|PAUSE|CONT|NAME) /;
const VERDICT = /^\s*--- (PASS|FAIL|SKIP): /;
const LOG = /^ {4,}\S+\.go:\d+: /;
const SUMMARY = /^(ok {2}|\? {3}|)\t\S/;
const HELD_CHARACTERS = 64_000_000;

class PlainOutput {
  #call;
  #print;
  /** In the order in which they started. Go prints one package after another, though they run together. */
  #packages = new Map();
  #heardPackage = false;

  constructor(call, print) {
    this.#call = call;
    this.#print = print;
  }

  hear(event) {
    if (event.Action === "build-output") process.stderr.write(event.Output);
    else if (event.Package) this.#hearPackage(event);
    // The closing FAIL is added at the end, since only some versions send it.
    else if (event.Output && event.Output !== "FAIL\n") this.#print(event.Output);
  }

  end(exitCode) {
    for (const output of this.#packages.values()) this.#print(output.take());
    if (exitCode && this.#heardPackage && this.#call.packages.length > 0) this.#print("FAIL\n");
  }

  #hearPackage(event) {
    this.#heardPackage = true;
    if (!this.#packages.has(event.Package)) this.#packages.set(event.Package, new PackageOutput(this.#call));
    this.#packages.get(event.Package).hear(event);
    for (const [name, output] of this.#packages) {
      if (output.ended || output.streams) this.#print(output.take());
      if (!output.ended) break;
      this.#packages.delete(name);
    }
  }
}

class PackageOutput {
  ended = false;
  #verbose;
  #lines = [];
  #length = 0;
  #partial = "";
  /** What each running test has logged, which Go prints under its verdict, and only if it fails. */
  #tests = new Map();
  #lastWasLog = false;
  /** The test whose verdict is still to be printed. */
  #failed;

  constructor({ verbose, packages }) {
    this.#verbose = verbose;
    // Otherwise a package that passes prints only its summary.
    this.streams = verbose || packages.length === 0;
  }

  hear({ Action, Test, Output }) {
    // This keeps the subtests in the order in which they began.
    if (Action === "run" && !this.#verbose) this.#begin(Test);
    // A long line comes in pieces.
    this.#partial += Output ?? "";
    if (this.#partial && (!Output || Output.endsWith("\n"))) {
      if (this.#verbose) this.#keep(this.#partial);
      else this.#sort(Test, this.#partial);
      this.#partial = "";
    }
    if (Test || !/^(pass|fail|skip)$/.test(Action)) return;
    this.#printFailed();
    this.ended = true;
    if (Action !== "fail" && !this.streams) this.#lines = this.#lines.filter((line) => SUMMARY.test(line)).slice(-1);
  }

  take() {
    this.#length = 0;
    return this.#lines.splice(0).join("");
  }

  #begin(name) {
    this.#printFailed();
    this.#testOf(name);
  }

  #sort(name, line) {
    const verdict = name && VERDICT.exec(line)?.[1];
    // Before Go 1.20 a test's verdict comes ahead of those of its subtests.
    if (!(verdict && name.startsWith(`${this.#failed}/`))) this.#printFailed();
    this.#lastWasLog = Boolean(name) && (LOG.test(line) || (this.#lastWasLog && line.startsWith("        ")));
    if (verdict === "FAIL") {
      this.#testOf(name).verdict = line.trimStart();
      if (!name.includes("/")) this.#failed = name;
    } else if (verdict) {
      this.#tests.delete(name);
    } else if (this.#lastWasLog) {
      if (this.#fits(line)) this.#testOf(name).logs.push(line);
    } else if (!PROGRESS.test(line)) {
      this.#keep(line);
    }
  }

  #printFailed() {
    if (this.#failed) this.#printTest(this.#failed, "");
    this.#failed = undefined;
  }

  #printTest(name, indent) {
    const { verdict, logs } = this.#tests.get(name);
    this.#tests.delete(name);
    for (const line of [verdict, ...logs]) this.#lines.push(indent + line);
    const below = [...this.#tests.keys()].filter(
      (other) => other.startsWith(`${name}/`) && this.#tests.get(other).verdict,
    );
    const children = below.filter((other) => !below.some((parent) => other.startsWith(`${parent}/`)));
    for (const child of children) this.#printTest(child, `${indent}    `);
  }

  #testOf(name) {
    if (!this.#tests.has(name)) this.#tests.set(name, { logs: [] });
    return this.#tests.get(name);
  }

  #keep(line) {
    if (this.#fits(line) || SUMMARY.test(line) || line.startsWith("FAIL")) this.#lines.push(line);
  }

  #fits(line) {
    this.#length += line.length;
    return this.#length <= HELD_CHARACTERS;
  }
}

module.exports = { PlainOutput };
