import fs from "node:fs";
import path from "node:path";
import type * as z from "zod";
import { decodeText } from "../../parse/decode.ts";
import { Source } from "../../parse/source.ts";
import { readYaml } from "../../parse/yaml.ts";
import { orUndefined } from "../../text/errors.ts";
import type { Folder } from "../folder.ts";
import { commandOfAction } from "./actions.ts";
import { actionSchema, type Job, type JobStep, type Workflow, workflowSchema } from "./workflow-schema.ts";

/** A step that CI runs on a pull request or a push. */
export interface CiStep {
  /** The name of the workflow's file. */
  workflow: string;
  /** Empty for an action whose command is not known. */
  script: string;
  action?: string;
  /** Relative to the root, which is ".". */
  folder: string;
  /** Its job has a service, or it is given a secret. */
  hasService: boolean;
  mayFail: boolean;
  isForPullRequests: boolean;
}

const FOLDER = ".github/workflows";
const STARTS_SERVICE =
  /\bdocker([ -]compose( -f \S+)* (up|start)| run (.* )?(-d|--detach))\b|\b(service \S+|systemctl) start\b/;
const MOST_VARIANTS = 12;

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

function stepsOf(project: Folder, workflow: string, { on, jobs, defaults }: Workflow): CiStep[] {
  const isForPullRequests = "pull_request" in on || "merge_group" in on;
  const filters = Object.keys(on.push ?? {});
  const isForTags = filters.includes("tags") && !filters.some((filter) => filter.startsWith("branches"));
  if (!isForPullRequests && !("workflow_call" in on) && (!("push" in on) || isForTags)) return [];
  return Object.values(jobs).flatMap((job) => {
    if (!job) return [];
    const steps = job.steps.flatMap((step) => localAction(project, step) ?? step);
    const hasService = Object.keys(job.services).length > 0 || steps.some(({ run }) => STARTS_SERVICE.test(run ?? ""));
    return steps.flatMap((step) => {
      const action = step.uses?.split("@")[0]?.toLowerCase();
      const script = step.run ?? commandOfAction(action ?? "", step.with) ?? "";
      const folder =
        (action ? step.with["working-directory"] : (step["working-directory"] ?? job.defaults ?? defaults)) ?? ".";
      const facts = {
        workflow,
        action,
        isForPullRequests,
        hasService: hasService || Object.values(step.env).some((value) => /\bsecrets\.(?!GITHUB_TOKEN)/.test(value)),
        mayFail: step["continue-on-error"] === true || job["continue-on-error"] === true,
      };
      return variantsOf({ script, folder }, job).map((variant) => ({ ...facts, ...variant }));
    });
  });
}

function localAction(project: Folder, { uses }: JobStep): JobStep[] | undefined {
  if (!uses?.startsWith("./")) return undefined;
  const action =
    load(project, `${uses}/action.yml`, actionSchema) ?? load(project, `${uses}/action.yaml`, actionSchema);
  return action?.runs.steps;
}

/** A step once for each value of the matrix that it uses. Any other expression becomes a variable, which ARC cannot fill in. */
function variantsOf(step: Pick<CiStep, "script" | "folder">, { strategy }: Job): Pick<CiStep, "script" | "folder">[] {
  const replace = ({ script, folder }: typeof step, pattern: RegExp, by: (inner: string) => string): typeof step => ({
    script: script.replace(pattern, (_all, inner: string) => by(inner)),
    folder: folder.replace(pattern, (_all, inner: string) => by(inner)),
  });
  let variants = [replace(step, /\$\{\{\s*(github\.workspace)\s*\}\}/g, () => ".")];
  for (const [key, values] of Object.entries(strategy.matrix)) {
    if (!Array.isArray(values) || !/^[\w-]+$/.test(key) || values.some((value) => typeof value === "object")) continue;
    const use = new RegExp(`\\$\\{\\{\\s*(matrix\\.${key})\\s*\\}\\}`, "g");
    if (`${step.script}\n${step.folder}`.search(use) === -1) continue;
    variants = variants.flatMap((each) => values.map((value) => replace(each, use, () => String(value))));
    variants = variants.slice(0, MOST_VARIANTS);
  }
  return variants.map((each) =>
    replace(each, /\$\{\{\s*(.*?)\s*\}\}/gs, (inner) => `$${/[\w.-]+/.exec(inner)?.[0] ?? "_"}`),
  );
}
