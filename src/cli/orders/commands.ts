import { loadOverview } from "../../feature/overview.ts";
import { type FeatureOption, openFeature } from "../../feature/select.ts";
import { runHolder } from "../../git/lock.ts";
import { ArcError } from "../../text/errors.ts";
import { shellWord, shortList } from "../../text/format.ts";
import { suggest } from "../../views/suggest.ts";
import { print } from "../output.ts";
import { give } from "./give.ts";

export async function answer(story: string, text: string, options: FeatureOption): Promise<void> {
  const { actor } = await give(await openFeature(options), "answer", () => ({ kind: "answer", story, text }));
  print(`The answer is recorded. ${actor} takes ${story} up again.`);
}

export async function approve(story: string | undefined, options: FeatureOption & { branch?: string }): Promise<void> {
  const repository = await openFeature(options);
  if (story === undefined || !runHolder(repository))
    return (await import("../manual.ts")).approveNow(repository, story, options.branch);
  if (options.branch !== undefined)
    throw new ArcError("A run is going, and lands the work on its own branch. Leave out --branch.");
  const { actor } = await give(repository, "approve", () => ({ kind: "approve", story }));
  print(`${story} is approved. ${actor} checks its work, and lands it.`);
}

export async function hint(story: string, text: string, options: FeatureOption): Promise<void> {
  const { actor } = await give(await openFeature(options), "hint", () => ({ kind: "hint", story, text }));
  print(`The hint is recorded. ${actor} puts it into the next prompt of ${story}.`);
}

export async function redo(story: string, text: string, options: FeatureOption): Promise<void> {
  const { actor } = await give(await openFeature(options), "redo", () => ({ kind: "redo", story, text }));
  print(`${story} is sent back. ${actor} has it reworked, and reviews the branch again.`);
}

export async function skip(story: string, options: FeatureOption & { undo?: boolean }): Promise<void> {
  const repository = await openFeature(options);
  const { actor } = await give(repository, "skip", () => ({ kind: "skip", story, skipped: !options.undo }));
  if (options.undo) return print(`${story} is back in the backlog. ${actor} takes it up.`);
  const overview = await loadOverview(repository);
  const dependents = overview.stories
    .filter(({ leftOut, state }) => leftOut && state !== "skipped")
    .map((each) => each.story.id);
  print(`${story} is skipped.${dependents.length > 0 ? ` Left out as dependents: ${shortList(dependents, 10)}.` : ""}`);
  print(`${actor} goes on without it; ${suggest(`\`arc skip --undo ${shellWord(story)}\``, overview)} brings it back.`);
}
