import { diagnose } from "../../doctor/diagnose.ts";
import type { Finding } from "../../doctor/finding.ts";
import { readBranchCopy } from "../../feature/beside/branch-copy.ts";
import { type FeatureOption, openFeature } from "../../feature/select.ts";
import { onInterrupt } from "../../os/interrupt.ts";
import { DEFAULT_FEATURE } from "../../os/layout.ts";
import { EXIT } from "../../text/errors.ts";
import { count } from "../../text/format.ts";
import { mask } from "../../text/secrets.ts";
import { type Addressee, suggest } from "../../views/suggest.ts";
import { print, printJson } from "../output.ts";

const COLUMN = 9;

export async function doctor(
  backlog: string | undefined,
  options: FeatureOption & { gates: boolean; json?: boolean },
): Promise<void> {
  const interrupt = new AbortController();
  using _interrupts = onInterrupt((reason) => interrupt.abort(reason));
  const findings: Finding[] = [];
  for await (const finding of diagnose({
    backlog,
    feature: options.feature,
    runGates: options.gates,
    signal: interrupt.signal,
  })) {
    findings.push({ ...finding, message: mask(finding.message) });
    if (!options.json) print(render(finding));
  }
  const errors = findings.filter(({ state }) => state === "error").length;
  if (options.json) printJson({ findings });
  else print(`\n${suggest(verdict(errors, findings), await addresseeOf(options, backlog))}`);
  process.exitCode = errors > 0 ? EXIT.badInput : EXIT.ok;
}

/** What keeps the feature from being read is among the findings. */
async function addresseeOf(options: FeatureOption, backlog: string | undefined): Promise<Addressee> {
  const repository = await openFeature(options, backlog).catch(() => undefined);
  const copy = repository && (await readBranchCopy(repository, backlog).catch(() => undefined));
  return { name: repository?.feature ?? DEFAULT_FEATURE, isBeside: copy !== undefined };
}

function verdict(errors: number, findings: Finding[]): string {
  if (findings.some(({ check }) => check === "busy"))
    return `${errors > 0 ? `${count(errors, "fault")} to mend once ARC has ended` : "Nothing is broken"}. \`arc watch\` shows what it is doing.`;
  if (errors > 0) return `${count(errors, "fault")} to mend before \`arc run\`.`;
  const hasWarnings = findings.some(({ state }) => state === "warning");
  return `Nothing is broken. Next: ${hasWarnings ? "see to the warnings, then " : ""}\`arc run\`.`;
}

function render({ state, check, message }: Finding): string {
  return state.padEnd(COLUMN) + check.padEnd(COLUMN) + message.replaceAll("\n", `\n${" ".repeat(2 * COLUMN)}`);
}
