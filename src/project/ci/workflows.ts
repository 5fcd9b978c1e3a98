import fs from "node:fs";
import path from "node:path";
import type * as z from "zod";
import { decodeText } from "../../parse/decode.ts";
import { Source } from "../../parse/source.ts";
import { readYaml } from "../../parse/yaml.ts";
import { orUndefined } from "../../text/errors.ts";
import type { Folder } from "../folder.ts";
import { commandOfAction } from "./actions.ts";
import { excludesChanges, variantsOf } from "./expressions.ts";
import { actionSchema, type Job, type JobStep, type Workflow, workflowSchema } from "./workflow-schema.ts";

/** A step that CI runs on a pull request or a push. */
export interface CiStep {
  /** The name of the workflow's file. */
  workflow: string;
  job: string;
  /** Empty for an action whose command is not known. */
  script: string;
  action?: string;
  /** Relative to the root, which is ".". */
  folder: string;
  /** The names of those that GitHub starts for its job. */
  services: string[];
  hasSecret: boolean;
  /** Its script means the same to `sh` as to the shell that CI gives it to. */
  isForSh: boolean;
  mayFail: boolean;
  isForPullRequests: boolean;
}

const FOLDER = ".github/workflows";

/** The steps of the project's GitHub workflows, and the files among them that could not be read. */
export function readWorkflows(project: Folder): { steps: CiStep[]; unreadable: string[] } {
  const workflows = project
    .child(FOLDER)
    .files()
    .filter((name) => /\.ya?ml$/i.test(name))
    .map((name) => ({ name, content: load(project, `${FOLDER}/${name}`, workflowSchema) }));
  const steps = workflows.flatMap(({ name, content }) => (content ? stepsOf(project, name, content) : []));
  return {
    // Of two like steps the first is taken, and it should be the one that a change must pass.
    steps: steps.sort((a, b) => Number(b.isForPullRequests) - Number(a.isForPullRequests)),
    unreadable: workflows.filter(({ content }) => !content).map(({ name }) => `${FOLDER}/${name}`),
  };
}

function load<T>(project: Folder, file: string, schema: z.ZodType<T>): T | undefined {
  return orUndefined(() => {
    const { text } = decodeText(fs.readFileSync(path.join(project.path, file)));
    return schema.parse(readYaml(new Source(file, text.replace(/\r\n?/g, "\n"))).value);
  });
}

function stepsOf(project: Folder, name: string, workflow: Workflow): CiStep[] {
  const { on, jobs } = workflow;
  const isForPullRequests = "pull_request" in on || "merge_group" in on;
  const filters = Object.keys(on.push ?? {});
  const isForTags = filters.includes("tags") && !filters.some((filter) => filter.startsWith("branches"));
  if (!isForPullRequests && !("workflow_call" in on) && (!("push" in on) || isForTags)) return [];
  return Object.entries(jobs).flatMap(([id, job]) => {
    if (!job || excludesChanges(job.if)) return [];
    return job.steps
      .filter((step) => !excludesChanges(step.if))
      .flatMap((step) => localAction(project, step) ?? step)
      .flatMap((step) => readStep(step, job, workflow))
      .map((step) => ({ ...step, workflow: name, job: id, isForPullRequests }));
  });
}

function readStep(
  step: JobStep,
  job: Job,
  workflow: Workflow,
): Omit<CiStep, "workflow" | "job" | "isForPullRequests">[] {
  const action = step.uses?.split("@")[0]?.toLowerCase();
  const script = step.run ?? commandOfAction(action ?? "", step.with) ?? "";
  const defaults = { ...workflow.defaults, ...job.defaults };
  const folder = action ? step.with["working-directory"] : (step["working-directory"] ?? defaults["working-directory"]);
  const shell = step.shell ?? defaults.shell ?? (/windows/i.test(job["runs-on"] ?? "") ? "pwsh" : "bash");
  const env = { ...workflow.env, ...job.env, ...step.env };
  const facts = {
    action,
    services: Object.keys(job.services),
    hasSecret: Object.values(env).some((value) => /\bsecrets\.(?!GITHUB_TOKEN)/.test(value)),
    isForSh:
      !!action ||
      /^(\S*\/)?(ba)?sh\b/.test(shell) ||
      (/^(pwsh|powershell|cmd)\b/.test(shell) && !/[\\`%]/.test(script)),
    mayFail: step["continue-on-error"] === true || job["continue-on-error"] === true,
  };
  return variantsOf({ script, folder: folder ?? "." }, job, env).map((variant) => ({ ...facts, ...variant }));
}

function localAction(project: Folder, { uses }: JobStep): JobStep[] | undefined {
  if (!uses?.startsWith("./")) return undefined;
  const action =
    load(project, `${uses}/action.yml`, actionSchema) ?? load(project, `${uses}/action.yaml`, actionSchema);
  return action?.runs.steps;
}
