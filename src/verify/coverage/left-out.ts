import type { Gates } from "../../config/schema.ts";
import { type CiStep, readWorkflows } from "../../project/ci/workflows.ts";
import type { Folder } from "../../project/folder.ts";
import { sideEffectOf } from "../../project/side-effects.ts";
import { firstLines, oneLine, shortList } from "../../text/format.ts";
import { mask } from "../../text/secrets.ts";
import { type Call, covers, follower } from "./calls.ts";
import { type CiCommand, dangerOf, obstacleOf, readCi } from "./ci-commands.ts";

/** Something that CI runs and no gate does. */
interface LeftOut {
  what: string;
  workflow: string;
  isCheck: boolean;
  /** Why it is no gate. Undefined when it could be one. */
  reason?: string;
  /** A gate could check what none does yet. That is not so for an action, or for the fixing form of a gate's tool. */
  needsAttention?: boolean;
}

const IS_ACTION = "it is an action, which runs only on GitHub";
const MOST_CHECKS = 12;
const MOST_OTHERS = 6;
const CHECK_WORD =
  /lint|check(?!out)|(?<![a-z])tests?\b|audit|deny|typos|spell|verify|pre-commit|prek|\btox\b|\bnox\b|analy[sz]e/i;
const NO_CHECK_ACTION = /setup|install|cache|upload|report|result|matcher|checks-action|create-check/;

/** What CI runs and the gates leave out, for people. Undefined without a workflow. */
export async function compareWithCi(
  project: Folder,
  gates: Gates,
): Promise<{ text: string; needsAttention: boolean } | undefined> {
  const { steps, unreadable } = readWorkflows(project);
  if (steps.length + unreadable.length === 0) return undefined;
  const all = [...(await commandsLeftOut(project, gates)), ...steps.flatMap(actionLeftOut)];
  const unique = all.filter(({ what }, index) => all.findIndex((other) => other.what === what) === index);
  const [checks, others] = [unique.filter(({ isCheck }) => isCheck), unique.filter(({ isCheck }) => !isCheck)];
  const lines = checks.map(
    ({ what, workflow, reason }) => `  ${what} (${oneLine(workflow)})${reason ? `: ${reason}` : ""}`,
  );
  const rest = shortList(
    others.map(({ what }) => what),
    MOST_OTHERS,
  );
  const text = [
    checks.length > 0 && "CI runs these checks, and the gates leave them out:",
    checks.length + unreadable.length === 0 && "The gates run every check that ARC found in CI.",
    ...firstLines(lines, MOST_CHECKS, (more) => `  and ${more} more`),
    rest && `CI also runs these, which are no checks that ARC knows: ${rest}.`,
    ...unreadable.map((file) => `${oneLine(file)} could not be read as a workflow, so its checks are unknown.`),
  ];
  const needsAttention = checks.some((check) => check.needsAttention) || unreadable.length > 0;
  return { text: mask(text.filter(Boolean).join("\n")), needsAttention };
}

async function commandsLeftOut(project: Folder, gates: Gates): Promise<LeftOut[]> {
  const follow = follower(project);
  const own = (await Promise.all(Object.values(gates).map(follow))).flat();
  const isCovered = (call: Call): boolean => own.some((gate) => covers(gate, call));
  return (await readCi(project, follow)).flatMap((ci) => {
    const missing = ci.calls.filter((call) => call.role === "work" && (sideEffectOf(call.text) || !isCovered(call)));
    return missing.length > 0 ? describe(ci, missing, !missing.every(isCovered)) : [];
  });
}

function describe(ci: CiCommand, missing: readonly Call[], needsAttention: boolean): LeftOut | [] {
  const danger = dangerOf(ci);
  const isKnown = missing.some(({ kind }) => kind !== undefined && kind !== "build");
  // In a piece of a longer script, a path such as `tests/server.js` shows no check.
  const isCalledCheck = ({ words }: Call): boolean =>
    CHECK_WORD.test(
      ci.standsAlone
        ? ci.command
        : words
            .slice(0, 5)
            .join(" ")
            .replace(/\S*\/\S*/g, ""),
    );
  const isCheck = !danger?.includes("publishes") && (isKnown || missing.some(isCalledCheck));
  // A piece of a longer script says little by itself.
  if (!isCheck && !ci.standsAlone && !danger?.includes("publishes")) return [];
  const reason = danger ?? obstacleOf(ci, ci.calls);
  return { what: `\`${oneLine(ci.command, 90)}\``, workflow: ci.step.workflow, isCheck, reason, needsAttention };
}

function actionLeftOut({ action = "", script, workflow }: CiStep): LeftOut | [] {
  if (script || !CHECK_WORD.test(action) || NO_CHECK_ACTION.test(action)) return [];
  return { what: oneLine(action, 90), workflow, isCheck: true, reason: IS_ACTION };
}
