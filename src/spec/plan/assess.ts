import { inspectBacklog } from "../../backlog/inspect.ts";
import type { Story } from "../../backlog/model.ts";
import { PATHS } from "../../os/layout.ts";
import { ArcError } from "../../text/errors.ts";
import type { Finding } from "../finding.ts";
import { lintInspection } from "../lint-file.ts";
import type { Spec } from "../model.ts";
import type { PlanReply } from "./reply.ts";
import { constraintsOf, lintCoverage, outOfScopeOf } from "./scope.ts";

/** What ARC knows of a plan before the model is asked. */
export interface Brief {
  spec: Spec;
  /** From the repository's root. */
  specPath: string;
  project: string;
  branchName: string;
}

export interface Plan {
  reply: PlanReply;
  /** The draft backlog, as it is saved. */
  json: string;
  stories: Story[];
  findings: Finding[];
}

/** Builds the backlog from the model's stories and the spec's own words, then reads it as `arc run` would. */
export async function assessPlan(brief: Brief, reply: PlanReply): Promise<Plan> {
  const json = `${JSON.stringify(draftBacklog(brief, reply), null, 2)}\n`;
  try {
    const inspection = await inspectBacklog(Buffer.from(json), PATHS.backlog);
    const { stories } = inspection.backlog;
    return { reply, json, stories, findings: [...lintCoverage(brief.spec, stories), ...lintInspection(inspection)] };
  } catch (error) {
    if (!(error instanceof ArcError)) throw error;
    const message = error.message.split("\n")[0]?.replace(/^\S+:\d+:\d+: /, "") ?? "";
    const suggestion = "Keep to the shape of an AES.";
    return { reply, json, stories: [], findings: [{ rule: "invalid-plan", severity: "error", message, suggestion }] };
  }
}

export function errorsOf({ findings }: Plan): Finding[] {
  return findings.filter(({ severity }) => severity === "error");
}

function draftBacklog({ spec, specPath, project, branchName }: Brief, reply: PlanReply): object {
  // Agents are shown these two fields, so that they can read the spec and know where it is wrong.
  const doubtfulClaims = reply.claims.filter(({ status }) => status !== "confirmed");
  return {
    project,
    branchName,
    description: reply.description ?? spec.title ?? "",
    status: "draft",
    spec: specPath,
    ...(doubtfulClaims.length > 0 && { doubtfulClaims }),
    constraints: constraintsOf(spec),
    outOfScope: outOfScopeOf(spec),
    userStories: reply.stories,
  };
}
