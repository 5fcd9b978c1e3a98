import { readManual } from "../context/manual.ts";
import { loadTemplates } from "../context/templates.ts";
import type { Repository } from "../git/repository.ts";
import { oneLine } from "../text/format.ts";
import { describeFinding } from "./finding.ts";
import { lintSpecIn } from "./lint-file.ts";
import { parseSpec } from "./markdown/parse.ts";

const NO_SPEC = "The reply held no spec with requirements in it.";
const CALLS = 2;
const FENCED = /^(`{3,}|~{3,})(?:markdown|md)[ \t]*\n(?=\s*#)/gim;
const STATUS = /^[ *_>-]*status[*_ ]*:.*$/im;

/** The spec to fill in by hand. */
export function renderTemplate(root: string, idea?: string): string {
  return loadTemplates(root).render("spec-template", {
    title: idea ? oneLine(idea, 80) : "TODO: the name of the feature",
    context: [idea, "TODO: the problem, and what exists today."].filter(Boolean).join("\n\n"),
  });
}

/** Has the agent draft a spec, and mend its faults once. Yields each draft, so that a call that is cut short loses none. */
export async function* proposeDrafts(
  repository: Repository,
  idea: string,
  ask: (prompt: string) => Promise<string>,
): AsyncGenerator<string> {
  const { root } = repository;
  const templates = loadTemplates(root);
  const values = { idea, manual: readManual(root), template: renderTemplate(root).trim() };
  let repair: { previous: string | undefined; faults: string[] } | undefined;
  for (let call = 1; call <= CALLS; call++) {
    const prompt = templates.render("spec", { ...values, repair });
    const draft = specIn(await ask(prompt), prompt);
    if (draft) yield asDraft(draft);
    const findings = draft ? await lintSpecIn(repository, parseSpec(draft), root) : [];
    // An open question is for the author, and another call cannot settle it.
    const faults = draft ? findings.filter(({ rule }) => rule !== "open-question").map(describeFinding) : [NO_SPEC];
    if (faults.length === 0) return;
    repair = { previous: draft, faults };
  }
}

function specIn(message: string, prompt: string): string | undefined {
  const own = message.replaceAll("\r\n", "\n").replaceAll(prompt.trim(), "");
  const opening = [...own.matchAll(FENCED)].at(-1);
  const body = own.slice(opening ? opening.index + opening[0].length : Math.max(0, own.search(/^# /m)));
  // The spec has code blocks of its own, so only the last fence can be the one that closes it.
  const end = opening ? body.lastIndexOf(`\n${opening[1]}`) : -1;
  const text = (end < 0 ? body : body.slice(0, end)).trim();
  return !prompt.includes(text) && parseSpec(text).items.length > 0 ? text : undefined;
}

/** Only a person approves a spec. */
function asDraft(text: string): string {
  const status = "**Status:** Draft";
  return `${STATUS.test(text) ? text.replace(STATUS, status) : text.replace("\n", `\n\n${status}\n`)}\n`;
}
