import fs from "node:fs";
import path from "node:path";
import { mainAgent } from "../../agents/locate.ts";
import { loadConfig } from "../../config/load.ts";
import { findRepository, type Repository } from "../../git/repository.ts";
import { logFolder } from "../../os/layout.ts";
import { writeBeside } from "../../os/write-beside.ts";
import { withPlanner } from "../../run/planning.ts";
import { proposeDrafts, renderTemplate } from "../../spec/draft.ts";
import { lintSpecIn } from "../../spec/lint-file.ts";
import { parseSpec } from "../../spec/markdown/parse.ts";
import { freeBranchName } from "../../spec/plan/destination.ts";
import { SPECS_FOLDER } from "../../spec/read.ts";
import { slugOf } from "../../spec/slug.ts";
import { ArcError, EXIT } from "../../text/errors.ts";
import { shellWord } from "../../text/format.ts";
import { createDiagnosticView } from "../../views/plain-view.ts";
import { print, printDiagnostic } from "../output.ts";
import { printFindings } from "./lint-findings.ts";

export interface SpecNewOptions {
  output?: string;
  template?: boolean;
  agent?: string;
  model?: string;
}

export async function specNew(idea: string, options: SpecNewOptions): Promise<void> {
  const repository = await findRepository();
  const root = repository?.root ?? process.cwd();
  const name = slugOf(idea) || "feature";
  const file = options.output ?? path.relative(process.cwd(), path.join(root, SPECS_FOLDER, `${name}.md`));
  if (file !== "-" && fs.existsSync(file)) throw new ArcError(`${file} exists already. Name another file with -o.`);

  if (idea && !options.template) {
    if (repository && hasAgent(root, options)) return draft(repository, idea, name, file, options);
    printDiagnostic(`There is no ${repository ? "agent" : "repository"} to draft from, so this is the template.`);
  }
  const saved = save(file, renderTemplate(root, idea));
  if (saved) print(`Wrote the template to ${saved}. Fill it in, then run \`arc lint ${shellWord(saved)}\`.`);
}

function hasAgent(root: string, { agent }: SpecNewOptions): boolean {
  const config = loadConfig(root);
  return (agent ?? mainAgent(config, root)) !== undefined;
}

async function draft(
  repository: Repository,
  idea: string,
  name: string,
  file: string,
  { agent, model }: SpecNewOptions,
): Promise<void> {
  const feature = await freeBranchName(repository.git, name);
  printDiagnostic("Drafting the spec. Edits made in the repository until it ends are set aside.");
  let text: string | undefined;
  try {
    const request = { feature, command: "spec new", agent, model };
    await withPlanner(repository, request, createDiagnosticView(["run_started"]), async (ask) => {
      for await (text of proposeDrafts(repository, idea, ask));
      if (text) return;
      const problem = `The agent gave no spec. Its replies are in ${logFolder(feature)}/. Try again, or add --template.`;
      throw new ArcError(problem, EXIT.failed);
    });
  } finally {
    if (text) await present(repository, file, text);
  }
}

async function present(repository: Repository, file: string, text: string): Promise<void> {
  const saved = save(file, text);
  if (!saved) return;
  const findings = await lintSpecIn(repository, parseSpec(text), path.dirname(saved));
  printFindings(saved, findings);
  print(
    `Wrote a draft to ${saved}. Read it, settle its assumptions and questions, then run \`arc plan ${shellWord(saved)}\`.`,
  );
}

/** Where the spec went. Undefined when it was printed. */
function save(file: string, text: string): string | undefined {
  if (file !== "-") return writeBeside(process.cwd(), file, text);
  print(text.trimEnd());
  return undefined;
}
