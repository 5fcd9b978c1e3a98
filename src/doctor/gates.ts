import { lockHolder } from "../git/lock.ts";
import type { Repository } from "../git/repository.ts";
import { runProcess } from "../os/process.ts";
import { detectSetup } from "../project/detect.ts";
import { findGates } from "../run/start/preflight.ts";
import { Digest } from "../text/digest.ts";
import type { Site } from "./agents.ts";
import { attempt, type Finding } from "./finding.ts";

/** Yields each gate's finding as soon as it has run, since a test suite may take minutes. */
export async function* examineGates(
  repository: Repository,
  site: Site,
  backlogPath: string,
  mayRun: boolean,
): AsyncGenerator<Finding> {
  const found = await attempt("gates", async () => ({ gates: await findGates(repository, site.config, backlogPath) }));
  if ("check" in found) return yield found;
  if (!found.gates)
    return yield {
      check: "gates",
      state: "ok",
      message: "There is no code yet; they are detected once a story adds some",
    };
  const gates = Object.entries(found.gates);
  if (gates.length === 0) yield warning("`gates: {}` turns them off, so no build or test checks a story");
  // What a gate writes would end up in the story that is being worked on.
  const isBusy = lockHolder(repository) !== undefined;
  for (const [name, command] of gates) {
    const title = `${name} (\`${command}\`)`;
    yield mayRun && !isBusy
      ? await runGate(title, command, site)
      : warning(`${title} was not run${isBusy ? ", since ARC is at work here" : ""}`);
  }
}

function warning(message: string): Finding {
  return { check: "gates", state: "warning", message };
}

async function runGate(title: string, command: string, { root, config, signal }: Site): Promise<Finding> {
  const output = new Digest();
  const { ended, exitCode } = await runProcess(command, {
    cwd: root,
    env: { CI: "true" },
    timeoutMs: config.timeouts.gate,
    signal,
    onLine: (line) => output.add(line),
  });
  signal.throwIfAborted();
  if (ended === "exited" && exitCode === 0) return { check: "gates", state: "ok", message: `${title} passes` };
  const setup = config.setup ?? detectSetup(root);
  const lines = [
    `${title} ${ended === "timeout" ? "ran past timeouts.gate" : `exited with ${exitCode ?? "a signal"}`}`,
    output.text.replace(/^(?=.)/gm, "| "),
    setup && `If dependencies are missing, run \`${setup}\`.`,
    "Make it pass, or let `arc run --baseline fix` begin with that.",
  ];
  return {
    check: "gates",
    state: config.baseline === "stop" ? "error" : "warning",
    message: lines.filter(Boolean).join("\n"),
  };
}
