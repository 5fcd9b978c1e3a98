// Adds a reporter to vitest once it has made the user's. `--reporter` would replace those of the config file.
"use strict";
const { readdirSync, realpathSync } = require("node:fs");
const path = require("node:path");
const { pathToFileURL } = require("node:url");
const { Report, describeError, followStderr, leaveEnvironment, quietly } = require("./report.cjs");

const TIMEOUT = /^(Test|Hook) timed out in \d+/;

module.exports = (folder, program) => {
  const dist = path.join(path.dirname(realpathSync(program)), "dist");
  leaveEnvironment();
  let attached = false;
  const attach = quietly((vitest) => {
    if (attached) return;
    attached = true;
    vitest.reporters.push(reporterOf(vitest, new Report(folder, "vitest")));
  });
  // Vitest awaits the same modules, and then reads its config, so this is done first.
  setImmediate(() => awaitStart(dist, attach).catch(() => {}));
};

async function awaitStart(dist, attach) {
  const load = (...parts) => import(pathToFileURL(path.join(dist, ...parts)).href);
  const chunk = quietly(readdirSync)(path.join(dist, "chunks"))?.find((name) => name.startsWith("cli-api."));
  const exported = chunk ? Object.values(await load("chunks", chunk)) : [];
  const Vitest = exported.find((value) => value?.name === "Vitest");
  if (Vitest) {
    before(Vitest.prototype, "report", (vitest, event) => event === "onInit" && attach(vitest));
    return;
  }
  // Before version 3 the class is private, but each of the built-in reporters is handed the instance.
  const { ReportersMap } = await load("reporters.js");
  for (const { prototype } of Object.values(ReportersMap)) before(prototype, "onInit", (_, vitest) => attach(vitest));
}

function before(prototype, method, action) {
  const original = prototype[method];
  prototype[method] = function (...args) {
    action(this, ...args);
    return original?.apply(this, args);
  };
}

function reporterOf(vitest, report) {
  const stderr = followStderr();
  let foundFiles = false;
  let finished = false;
  const started = (files) => {
    foundFiles ||= files?.length > 0;
  };
  const finish = quietly((_files, errors = []) => {
    if (finished) return;
    finished = true;
    for (const file of vitest.state.getFiles()) addTask(report, file, file, []);
    for (const error of errors) report.failRun(messageOf(error));
  });
  process.on("exit", (code) => {
    if (finished || code || !foundFiles) report.end(foundFiles ? code : 0, stderr());
  });
  // The second of each pair is the name since version 3.
  return { onPathsCollected: started, onTestRunStart: started, onFinished: finish, onTestRunEnd: finish };
}

function addTask(report, file, task, names) {
  const test = { file: file.filepath, names, variant: file.projectName || undefined };
  const { state, errors = [] } = task.result ?? {};
  for (const child of task.tasks ?? []) addTask(report, file, child, [...names, child.name]);
  if (state === "fail" && (!task.tasks || errors.length > 0)) {
    const notLoaded = task === file && file.tasks.length === 0;
    const kind = notLoaded ? "load" : TIMEOUT.test(errors[0]?.message) ? "timeout" : "assertion";
    report.fail(test, kind, [...new Set(errors.map(messageOf))].join("\n\n"));
  } else if (!task.tasks) {
    report.add(test, state === "pass" && !task.fails ? "passed" : "skipped");
  }
}

function messageOf(error) {
  return [describeError(error), error?.diff].filter(Boolean).join("\n");
}

//# sourceURL=arc:/reporters/vitest.cjs
