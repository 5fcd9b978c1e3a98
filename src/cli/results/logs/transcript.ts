import fs from "node:fs";
import path from "node:path";
import type { EventName, EventScope, JournalEvent } from "../../../journal/events.ts";
import { FileFollower } from "../../../os/file-follower.ts";
import { repositoryPath } from "../../../os/files.ts";
import { PATHS } from "../../../os/layout.ts";
import { oneLine } from "../../../text/format.ts";
import { checkOutcome, describeEvent } from "../../../views/event-line.ts";
import { print } from "../../output.ts";

const VERDICTS: EventName[] = [
  "attempt_failed",
  "story_passed",
  "story_reverted",
  "story_failed",
  "story_waiting",
  "work_set_aside",
  "review_completed",
  "review_failed",
];

/** A log under its heading, or a heading alone. */
interface Section {
  heading: string;
  storyId?: string;
  file?: string;
  follower?: FileFollower;
  /** Nothing more will be written to it. */
  complete: boolean;
}

/** Prints the logs that events name, in the order of the events, and goes on printing those that still grow. */
export class Transcript {
  readonly #root: string;
  #sections: Section[] = [];
  #current: Section | undefined;

  constructor(root: string) {
    this.#root = root;
  }

  add(event: JournalEvent): void {
    const storyId = "story_id" in event ? event.story_id : undefined;
    const sections = sectionsOf(event).map((section) => ({ ...section, storyId }));
    if (sections.length === 0) return;
    // A story does one thing at a time.
    const previous = this.#sections.findLast((section) => section.storyId === storyId);
    if (previous) previous.complete = true;
    this.#sections.push(...sections);
  }

  /** Prints what has not been printed yet. After the last flush, nothing is expected to grow. */
  flush(isLast: boolean): void {
    for (const section of this.#sections) {
      section.complete ||= isLast;
      this.#show(section);
    }
    this.#sections = this.#sections.filter(({ complete }) => !complete);
  }

  #show(section: Section): void {
    if (!section.follower) this.#enter(section);
    if (section.file === undefined) return;
    // A journal is a file that anyone may have edited, so it is not believed about where logs are.
    const isLog = repositoryPath(this.#root, section.file).startsWith(`${PATHS.logs}/`);
    const file = isLog ? path.resolve(this.#root, section.file) : undefined;
    section.follower ??= new FileFollower(
      () => file,
      (line) => this.#write(section, line),
      "start",
    );
    section.follower.catchUp();
    if (section.complete && !(file && fs.existsSync(file)))
      this.#write(section, `(${section.file} is no longer in ${PATHS.logs})`);
  }

  #write(section: Section, line: string): void {
    this.#enter(section);
    print(line);
  }

  #enter(section: Section): void {
    if (this.#current === section) return;
    print(`${this.#current ? "\n" : ""}==> ${oneLine(section.heading)}`);
    this.#current = section;
  }
}

function sectionsOf(event: JournalEvent): Section[] {
  switch (event.event) {
    case "call_started":
      return [
        {
          heading: `${occasionOf(event)}prompt to ${event.model} (${event.role})`,
          file: event.prompt_log,
          complete: true,
        },
        { heading: `${occasionOf(event)}output of ${event.model} (${event.role})`, file: event.log, complete: false },
      ];
    case "check_started":
      return [
        { heading: `${occasionOf(event)}check ${event.check}: ${event.command}`, file: event.log, complete: false },
      ];
    case "check_finished":
      return [{ heading: `${occasionOf(event)}check ${event.check} ${checkOutcome(event)}`, complete: true }];
    default:
      return VERDICTS.includes(event.event) ? [{ heading: describeEvent(event) ?? "", complete: true }] : [];
  }
}

function occasionOf({ story_id, attempt }: EventScope): string {
  if (story_id === undefined) return "";
  return `[${story_id}] ${attempt === undefined ? "" : `attempt ${attempt}, `}`;
}
