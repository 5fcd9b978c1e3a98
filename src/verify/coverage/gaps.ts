import type { GateOptions, Gates } from "../../config/schema.ts";
import { PATHS } from "../../os/layout.ts";
import type { Folder } from "../../project/folder.ts";
import { allParts, isProductCode, type Part } from "../../project/parts.ts";
import { oneLine, shortList } from "../../text/format.ts";
import { isTestGate } from "../evidence/other-trees.ts";
import { type Call, follower } from "./calls.ts";
import { type CiCommand, readCi } from "./ci-commands.ts";

/** Warnings that no gate runs tests, that none checks one of the project's stacks, or that tests need a service. */
export async function gapsOf(
  project: Folder,
  gates: Gates,
  options: Record<string, GateOptions> = {},
): Promise<string[]> {
  const follow = follower(project);
  const followed = await Promise.all(
    Object.entries(gates).map(async ([name, command]) => {
      const calls = (await follow(command)).filter(({ role }) => role === "work");
      const isCalledSo = isTestGate({ check: { name, command, ...options[name] } }) || !!options[name]?.results;
      const runsTests = calls.some(({ tool, kind }) => kind === "test" || (isCalledSo && !tool));
      return { name, calls, runsTests };
    }),
  );
  const calls = followed.flatMap((gate) => gate.calls);
  const parts = allParts(project.path);
  const isAtRootToo = ({ folder, sources }: Part): boolean =>
    folder !== "" &&
    parts.some((part) => part.folder === "" && part.gates.test && part.sources?.source === sources?.source);
  const uncovered = parts
    .filter((part) => !isAtRootToo(part) && !Object.values(gates).includes(part.gates.test ?? ""))
    .filter((part) => hasWork(project, part, parts) && !isCovered(part, calls));
  const noTests = `No gate runs tests, so a story that breaks the code can pass. Add one under \`gates\` in ${PATHS.config}.`;
  const ci = await readCi(project, follow);
  return [
    ...(followed.some(({ runsTests }) => runsTests) ? [] : [noTests]),
    ...uncovered.map(describe),
    ...followed.flatMap(({ name, calls }) => serviceWarning(name, calls, ci) ?? []),
  ];
}

/** Where two stacks have the same kind of source, as Deno and Node do, it belongs to the one that tests it. */
function hasWork(project: Folder, { gates, folder, sources }: Part, parts: readonly Part[]): boolean {
  const isTested = (file: string): boolean =>
    parts.some((other) => other.folder === folder && other.gates.test && other.sources?.test(file));
  const files = (): string[] => project.child(folder).files(3);
  return (
    gates.test !== undefined || files().some((file) => sources?.test(file) && isProductCode(file) && !isTested(file))
  );
}

function serviceWarning(gate: string, calls: readonly Call[], ci: readonly CiCommand[]): string | undefined {
  const isSameRunner = (call: Call): boolean =>
    call.kind === "test" && calls.some((own) => (own.tool?.id ?? own.text) === (call.tool?.id ?? call.text));
  const runs = ci.filter((command) => command.calls.some(isSameRunner));
  if (runs.length === 0 || runs.some(({ hasService, standsAlone }) => standsAlone && !hasService)) return undefined;
  const served = runs.filter(({ hasService }) => hasService);
  const services = shortList([...new Set(served.flatMap(({ step }) => step.services))].map((name) => oneLine(name)));
  const advice = "ARC starts none, so start yours before a run, or narrow the gate.";
  return served.length > 0
    ? `CI runs the tests of the gate ${gate} only beside a service${services && ` (${services})`}. ${advice}`
    : undefined;
}

/** A stack that has tests is covered by nothing less. */
function isCovered({ runs, gates, folder, name }: Part, calls: readonly Call[]): boolean {
  return calls.some((call) => {
    const isOfStack =
      runs?.test(call.text) || (name.startsWith("Node") && call.via.at(-1)?.path.endsWith("package.json"));
    const isThere = folder === "" || call.folder.split("/")[0] === folder || call.text.includes(folder);
    return isOfStack && isThere && (!gates.test || call.kind === "test" || (!call.tool && call.kind === undefined));
  });
}

function describe({ name, folder, gates }: Part): string {
  const code = `the ${name} code${folder && ` in ${oneLine(folder)}/`}`;
  return gates.test
    ? `No gate tests ${code}. \`${gates.test}\` may do that.`
    : `No gate checks ${code}, and ARC found no tests for it.`;
}
