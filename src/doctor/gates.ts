import { randomUUID } from "node:crypto";
import type { Gates } from "../config/schema.ts";
import { lockHolder } from "../git/lock.ts";
import type { Repository } from "../git/repository.ts";
import { EventBus } from "../journal/bus.ts";
import { detectSetup } from "../project/detect.ts";
import { findGates } from "../run/start/preflight.ts";
import { type CheckResult, describeResult } from "../verify/check.ts";
import { CheckoutChecker } from "../verify/checkout-checker.ts";
import type { Site } from "./agents.ts";
import { attempt, type Finding, finding } from "./finding.ts";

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
    return yield finding("gates", "ok", "There is no code yet; they are detected once a story adds some");
  const gates = Object.entries(found.gates);
  if (gates.length === 0) yield warning("`gates: {}` turns them off, so no build or test checks a story");
  // What a gate writes would end up in the story that is being worked on.
  const isBusy = lockHolder(repository) !== undefined;
  if (mayRun && !isBusy) return yield* runGates(repository, site, found.gates);
  for (const [name, command] of gates)
    yield warning(`${name} (\`${command}\`) was not run${isBusy ? ", since ARC is at work here" : ""}`);
}

async function* runGates(repository: Repository, site: Site, gates: Gates): AsyncGenerator<Finding> {
  using checker = new CheckoutChecker(repository, { ...site, bus: new EventBus(randomUUID(), "doctor") });
  for (const [name, command] of Object.entries(gates)) yield findingOf(await checker.run({ name, command }), site);
  yield* checker.notes.map(warning);
}

function warning(message: string): Finding {
  return finding("gates", "warning", message);
}

function findingOf(result: CheckResult, { root, config }: Site): Finding {
  const { check, passed, output } = result;
  if (passed) return finding("gates", "ok", `${check.name} (\`${check.command}\`) passes`);
  const setup = config.setup ?? detectSetup(root);
  const lines = [
    describeResult(result),
    output.replace(/^(?=.)/gm, "| "),
    setup && `If dependencies are missing, run \`${setup}\`.`,
    "Make it pass, or let `arc run --baseline fix` begin with that.",
  ];
  return finding("gates", config.baseline === "stop" ? "error" : "warning", lines.filter(Boolean).join("\n"));
}
