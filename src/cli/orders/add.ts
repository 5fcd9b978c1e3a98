import { readSource, sourcePath } from "../../backlog/input.ts";
import { isOpen } from "../../backlog/model.ts";
import { asGiven, type GivenStory, newStories } from "../../feature/orders/new-stories.ts";
import { type FeatureOption, openFeature } from "../../feature/select.ts";
import { ArcError } from "../../text/errors.ts";
import { count, oneLine } from "../../text/format.ts";
import { mask } from "../../text/secrets.ts";
import { print, printDiagnostic } from "../output.ts";
import { give } from "./give.ts";

interface AddOptions extends FeatureOption {
  criterion?: string[];
  after?: string[];
  from?: string;
}

/** Only the ids go to stdout, for a script to take. */
export async function add(title: string, options: AddOptions): Promise<void> {
  const { criterion = [], after = [], from } = options;
  if ((from === undefined) === (oneLine(title) === ""))
    throw new ArcError('Give either a title or a file: arc add "TITLE" --criterion "…", or arc add --from FILE.');
  const given = from === undefined ? [typed(title, criterion)] : await imported(from);
  const { order, actor } = await give(await openFeature(options), "add", (subject) => ({
    kind: "add",
    stories: newStories(given, after, subject),
  }));
  if (order.kind === "add") for (const { id } of order.stories) print(id);
  if (from === undefined && criterion.length === 0)
    printDiagnostic("warning: It has no --criterion, so the judge has only its title to hold it to.");
  printDiagnostic(`Added ${count(given.length, "story")}. ${actor} builds ${given.length > 1 ? "them" : "it"}.`);
}

function typed(title: string, criteria: readonly string[]): GivenStory {
  if (criteria.some((text) => text.trim() === ""))
    throw new ArcError("A --criterion is empty. Say what must hold, or leave it out.");
  const acceptanceCriteria = criteria.map((text) => mask(text.trim()));
  return { id: "", title: oneLine(mask(title)), dependsOn: [], fields: { acceptanceCriteria } };
}

async function imported(file: string): Promise<GivenStory[]> {
  const { importBacklog } = await import("../../backlog/formats/import.ts");
  const { backlog, warnings, account } = await importBacklog(readSource(sourcePath(file)).source);
  for (const line of account) printDiagnostic(line);
  for (const warning of warnings) printDiagnostic(`warning: ${warning}`);
  const open = backlog.stories.filter(isOpen);
  if (open.length === 0) throw new ArcError(`${file} has no story that is still to do.`);
  const leftOut = backlog.stories.length - open.length;
  if (leftOut > 0) printDiagnostic(`Left out, as done or skipped in ${file}: ${count(leftOut, "story")}.`);
  return open.toSorted((a, b) => a.priority - b.priority || 0).map(asGiven);
}
