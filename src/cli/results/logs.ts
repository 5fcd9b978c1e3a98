import { setTimeout as sleep } from "node:timers/promises";
import { type FeatureOption, knownFeatures, openFeature } from "../../feature/select.ts";
import { featureHolder } from "../../git/lock.ts";
import type { Repository } from "../../git/repository.ts";
import { journalPath } from "../../journal/file.ts";
import { eventOfLine } from "../../journal/read.ts";
import { FileFollower } from "../../os/file-follower.ts";
import { ArcError } from "../../text/errors.ts";
import { shortList } from "../../text/format.ts";
import { printDiagnostic } from "../output.ts";
import { type CurrentFeature, currentFeature } from "./current-feature.ts";
import { LastRun, OneStory } from "./logs/selection.ts";
import { Transcript } from "./logs/transcript.ts";

const POLL_MS = 150;
const STORYLESS = ["review", "plan"];

export async function logs(id: string | undefined, flags: FeatureOption & { follow?: boolean }): Promise<void> {
  const repository = await openFeature(flags);
  const feature = await currentFeature(repository);
  // Otherwise the last run may be a planning, whose feature has no backlog yet.
  const hasSeveral = knownFeatures(repository).length > 1;
  const selection = id === undefined ? new LastRun(hasSeveral ? feature.name : undefined) : new OneStory(id, feature);
  const journal = new FileFollower(
    () => journalPath(repository),
    (line) => {
      const event = eventOfLine(line);
      if (event) selection.offer(event);
    },
    "start",
  );
  // Asked first, so that the journal holds all of a run that turns out to be over.
  let following = flags.follow === true && isBusy(repository);
  journal.catchUp();
  if (selection.events.length === 0) {
    if (id !== undefined) refuseUnknown(id, feature);
    printDiagnostic(
      `There are no logs ${id === undefined ? "" : `of ${id} `}yet${following ? "; waiting for them" : ""}.`,
    );
  }
  if (flags.follow && !following) printDiagnostic("No run is at work here, so there is nothing to follow.");

  const transcript = new Transcript(repository.root);
  let readerLeft = false;
  process.stdout.once("error", () => {
    readerLeft = true;
  });
  for (;;) {
    following &&= !selection.isOver && !readerLeft;
    for (const event of selection.events.splice(0)) transcript.add(event);
    transcript.flush(!following);
    if (!following) return;
    await sleep(POLL_MS);
    following = isBusy(repository);
    journal.catchUp();
  }
}

function isBusy(repository: Repository): boolean {
  return featureHolder(repository) !== undefined;
}

function refuseUnknown(id: string, { name, storyIds }: CurrentFeature): void {
  if (storyIds.includes(id) || STORYLESS.includes(id)) return;
  const known =
    storyIds.length > 0 ? `Its stories are ${shortList(storyIds, 10)}.` : "`arc logs` alone shows the last run.";
  throw new ArcError(`${name ?? "This repository"} has no story "${id}". ${known}`);
}
