import { lastJsonBlock } from "../../agents/reply.ts";
import type { Gates } from "../../config/schema.ts";
import { readManual } from "../../context/manual.ts";
import { specToShow } from "../../context/spec-values.ts";
import { loadTemplates } from "../../context/templates.ts";
import { oneLine } from "../../text/format.ts";
import { describeFinding, type Finding } from "../finding.ts";
import type { Item } from "../model.ts";
import { assessPlan, type Brief, errorsOf, type Plan } from "./assess.ts";
import { readPlanReply } from "./reply.ts";
import { describeItem, itemsToCover } from "./scope.ts";

export interface Planning {
  root: string;
  brief: Brief;
  specFindings: Finding[];
  gates: Gates;
  /** How many calls at most. */
  attempts: number;
  ask(prompt: string): Promise<string>;
  onRepair(faults: string[]): void;
}

const NO_PLAN = 'The reply did not end with a fenced json block that parses and has a list "userStories".';
const MOST_FINDINGS_SENT = 40;

/**
 * Asks for a plan, and sends its faults back. Yields each plan that is the best so far, so that the caller still has
 * one when a later call is cut short.
 */
export async function* proposePlans(planning: Planning): AsyncGenerator<Plan> {
  const { root, brief, attempts, ask, onRepair } = planning;
  const promptFor = promptBuilder(planning);
  let best: Plan | undefined;
  let faults: string[] = [];
  for (let attempt = 1; attempt <= attempts; attempt++) {
    if (attempt > 1) onRepair(faults);
    const prompt = promptFor(best, faults);
    const reply = readPlanReply(lastJsonBlock(await ask(prompt), prompt), root);
    if (reply?.claims.length === 0 && best) reply.claims = best.reply.claims;
    const plan = reply && (await assessPlan(brief, reply));
    if (plan && (!best || badness(plan) <= badness(best))) {
      best = plan;
      yield plan;
    }
    // Warnings are a matter of judgement, and worth one more call at most.
    if (best && (attempt === 1 ? best.findings : errorsOf(best)).length === 0) return;
    faults = [...(plan ? [] : [NO_PLAN]), ...(best?.findings.map(describeFinding) ?? [])];
  }
}

function badness(plan: Plan): number {
  return plan.stories.length === 0 ? Number.POSITIVE_INFINITY : errorsOf(plan).length;
}

function promptBuilder(planning: Planning): (previous: Plan | undefined, faults: string[]) => string {
  const { root, brief, specFindings, gates } = planning;
  const templates = loadTemplates(root);
  const toCover = itemsToCover(brief.spec);
  const describe = (item: Item): string => oneLine(describeItem(item), 120);
  const values = {
    specPath: brief.specPath,
    spec: specToShow(brief.spec.source),
    manual: readManual(root),
    findings: specFindings.slice(0, MOST_FINDINGS_SENT).map(({ line, message }) => `Line ${line}: ${message}`),
    hasFindings: specFindings.length > 0,
    gates: Object.entries(gates).map(([name, command]) => `${name}: ${command}`),
    hasGates: Object.keys(gates).length > 0,
    // Only a user's own template still repeats each item.
    items: toCover.map(describe),
    ids: toCover.map(({ id }) => id).join(", "),
    unnumbered: toCover.filter(({ numbered }) => !numbered).map(describe),
    hasItems: toCover.length > 0,
  };
  return (plan, faults) => {
    const { description, claims, stories } = plan?.reply ?? {};
    const previous = plan && JSON.stringify({ description, claims, userStories: stories });
    return templates.render("plan", { ...values, repair: faults.length > 0 && { previous, faults } });
  };
}
