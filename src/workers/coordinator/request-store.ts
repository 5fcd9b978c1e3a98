import { createHash, randomUUID } from "node:crypto";
import path from "node:path";
import * as z from "zod";
import type { Story } from "../../backlog/model.ts";
import type { Listener } from "../../journal/bus.ts";
import type { JournalEvent } from "../../journal/events.ts";
import { readRecord, writeAtomically } from "../../os/files.ts";
import { safeName } from "../../os/layout.ts";
import type { Run } from "../../run/run.ts";
import type { RetryContext } from "../../story/prompt.ts";
import type { StoryRun } from "../../story/story-run.ts";
import { proposalSchema } from "../queue/messages.ts";
import type { QueueClient } from "./queue-client.ts";

const turnSchema = z.object({
  worker: z.string(),
  /** The commit that its work builds on. */
  base: z.string(),
  /** How many of its reports have been taken. */
  read: z.int(),
});

const deliverySchema = z.object({
  worker: z.string(),
  work: z.object({ base: z.string(), tree: z.string() }).optional(),
  proposal: proposalSchema.optional(),
});

const storedRequestSchema = z.object({
  id: z.string(),
  storyId: z.string(),
  /** Of the story and its answers. Work on an older wording is not taken. */
  fingerprint: z.string(),
  attempt: z.int(),
  lastAttempt: z.int(),
  /** The turns that were given an order. */
  turns: z.record(z.string(), turnSchema),
  holder: z.string().optional(),
  delivery: deliverySchema.optional(),
});

export type Turn = z.infer<typeof turnSchema>;
export type Delivery = z.infer<typeof deliverySchema>;
export type StoredRequest = z.infer<typeof storedRequestSchema>;

/** Each story's latest request, on disk until the story ends, so that the next run collects what a killed one paid for. */
export class RequestStore implements Listener {
  readonly #run: Run;
  readonly #client: QueueClient;
  readonly #file: string;
  readonly #entries = new Map<string, StoredRequest>();
  /** The stories whose entry an earlier run made. */
  readonly #inherited: Set<string>;

  constructor(run: Run, client: QueueClient) {
    this.#run = run;
    this.#client = client;
    const { stateDir } = run.branch.workspace.repository;
    this.#file = path.join(stateDir, "commissions", `${safeName(run.feature.name)}.json`);
    for (const entry of readRecord(this.#file, z.array(storedRequestSchema)) ?? []) {
      const story = run.feature.stories.find(({ id }) => id === entry.storyId);
      if (story && entry.fingerprint === this.#fingerprint(story)) this.#entries.set(story.id, entry);
      else client.announce(entry.id, { state: "closed" });
    }
    this.#inherited = new Set(this.#entries.keys());
    this.save();
  }

  /** The request that an earlier run left for this story, else a new one. */
  async open(storyRun: StoryRun, retry: RetryContext): Promise<StoredRequest> {
    const { story, attempts } = storyRun;
    const left = this.#inherited.delete(story.id) ? this.#entries.get(story.id) : undefined;
    // A run that stopped in order has set the delivered work aside, and it is in the slot by now.
    if (left && !(left.delivery && retry.hasEdits) && (await this.#hasObjectsOf(left))) return left;
    if (left && !left.delivery) this.#client.announce(left.id, { state: "closed" });
    const fingerprint = this.#fingerprint(story);
    const entry = {
      id: randomUUID(),
      storyId: story.id,
      fingerprint,
      attempt: attempts.current,
      lastAttempt: attempts.last,
      turns: {},
    };
    this.#entries.set(story.id, entry);
    this.save();
    return entry;
  }

  save(): void {
    writeAtomically(this.#file, JSON.stringify([...this.#entries.values()]));
  }

  onEvent(event: JournalEvent): void {
    if (event.event !== "story_passed" && event.event !== "story_failed" && event.event !== "story_waiting") return;
    const entry = this.#entries.get(event.story_id);
    if (!entry) return;
    if (!entry.delivery) this.#client.announce(entry.id, { state: "closed" });
    this.#entries.delete(event.story_id);
    this.save();
  }

  #fingerprint(story: Story): string {
    const { answers } = this.#run.history.story(story.id);
    return createHash("sha1")
      .update(JSON.stringify([story, answers]))
      .digest("hex");
  }

  async #hasObjectsOf({ turns, delivery }: StoredRequest): Promise<boolean> {
    const names = [...Object.values(turns).map(({ base }) => base), ...(delivery?.work ? [delivery.work.tree] : [])];
    const { git } = this.#run.branch.workspace.repository;
    return !(await Promise.all(names.map((name) => git.ask("cat-file", "-e", name)))).includes(undefined);
  }
}
