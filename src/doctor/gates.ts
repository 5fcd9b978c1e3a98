import { detectGates, detectSetup, hasCode } from "../config/detect.ts";
import { PATHS } from "../system/layout.ts";
import { Tail } from "../system/lines.ts";
import { runProcess } from "../system/process.ts";
import type { Repository } from "../system/repository.ts";
import type { Site } from "./agents.ts";
import type { Finding } from "./finding.ts";

const OUTPUT_CHARACTERS = 1500;

/** Yields each gate's finding as soon as it has run, since a test suite may take minutes. */
export async function* examineGates(repository: Repository, site: Site, mayRun: boolean): AsyncGenerator<Finding> {
  const gates = Object.entries(site.config.gates ?? detectGates(site.root));
  if (gates.length === 0) yield await examineAbsence(repository, site);
  for (const [name, command] of gates) {
    const title = `${name} (\`${command}\`)`;
    yield mayRun
      ? await runGate(title, command, site)
      : { check: "gates", state: "warning", message: `${title} was not run` };
  }
}

async function examineAbsence({ git }: Repository, { config }: Site): Promise<Finding> {
  if (config.gates) {
    return {
      check: "gates",
      state: "warning",
      message: "`gates: {}` turns them off, so no build or test checks a story",
    };
  }
  if (!hasCode(await git.list("ls-files", "-z"))) {
    return { check: "gates", state: "ok", message: "There is no code yet; they are detected once a story adds some" };
  }
  const message = `None was found. Add the commands that test the project to ${PATHS.config}, such as \`gates: { test: make test }\`.`;
  return { check: "gates", state: "error", message };
}

async function runGate(title: string, command: string, { root, config, signal }: Site): Promise<Finding> {
  const output = new Tail(OUTPUT_CHARACTERS);
  const { ended, exitCode } = await runProcess(command, {
    cwd: root,
    env: { CI: "true" },
    timeoutMs: config.timeouts.gate,
    signal,
    onLine: (line) => output.add(`| ${line}`),
  });
  signal.throwIfAborted();
  if (ended === "exited" && exitCode === 0) return { check: "gates", state: "ok", message: `${title} passes` };
  const setup = config.setup ?? detectSetup(root);
  const lines = [
    `${title} ${ended === "timeout" ? "ran past timeouts.gate" : `exited with ${exitCode ?? "a signal"}`}`,
    output.text,
    setup && `If dependencies are missing, run \`${setup}\`.`,
    "Make it pass, or let `arc run --baseline fix` begin with that.",
  ];
  return {
    check: "gates",
    state: config.baseline === "stop" ? "error" : "warning",
    message: lines.filter(Boolean).join("\n"),
  };
}
