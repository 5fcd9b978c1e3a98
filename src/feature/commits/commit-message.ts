import { Document, isPair, parse, Scalar, visit } from "yaml";
import * as z from "zod";
import type { Story } from "../../backlog/model.ts";
import { fillIn } from "../../context/templates.ts";
import type { Git } from "../../git/git.ts";
import {
  type AgentSummary,
  decisionSchema,
  flagSchema,
  proofSchema,
  type Verification,
  verificationSchema,
} from "../../journal/records.ts";
import { oneLine } from "../../text/format.ts";
import { mask } from "../../text/secrets.ts";
import { SYNC_TRAILER, withSyncedChanges } from "./syncs.ts";

/** What a story's commit says of it. */
export interface StoryRecord {
  storyId: string;
  feature: string;
  /** Absent when the message no longer tells them, as after a squash. */
  account?: AgentSummary;
  verification?: Verification;
}

// commitlint's usual rules allow 100 characters a line.
const WIDTH = 100;
// GitHub closes an issue when a commit with such words is merged, unless another word stands between.
const CLOSES_ISSUE =
  /\b(?:close[sd]?|fix(?:e[sd])?|resolve[sd]?):?(?= (?:(?:[\w.-]+\/[\w.-]+)?#\d|GH-\d|https?:\S+\/issues\/\d))/gi;

const bodySchema = z.object({
  Summary: z.string().default(""),
  Decisions: z.array(decisionSchema).default([]),
  Doubts: z.array(z.string()).optional(),
  Gates: z.array(z.string()).default([]),
  Proofs: z.array(proofSchema),
  "Red proof": verificationSchema.shape.redProof,
  Flags: z.array(flagSchema).default([]),
  Unconfirmed: z.array(z.string()).default([]),
  Waivers: z.array(z.string()).default([]),
  "Outside scope": z.array(z.string()).default([]),
});

/** The body is YAML: people can read it, a fresh clone can parse it, and no agent's text can pass for a trailer. */
export function storyCommitMessage(
  template: string,
  feature: string,
  story: Story,
  account: AgentSummary,
  verification: Verification,
): string {
  const { gates, proofs, redProof, waivers, outsideScope, flags = [], unconfirmed = [] } = verification;
  const text = yamlBody({
    Summary: account.summary || undefined,
    Decisions: filled(account.decisions),
    Doubts: filled(account.doubts ?? []),
    Gates: filled(gates),
    Proofs: proofs,
    "Red proof": redProof,
    Flags: filled(flags),
    Unconfirmed: filled(unconfirmed),
    Waivers: filled(waivers),
    "Outside scope": filled(outsideScope),
  } satisfies z.input<typeof bodySchema>);
  const subject = subjectLine(template, { type: story.addedBy ? "fix" : "feat", id: story.id, title: story.title });
  return `${subject}\n\n${text}\nArc-Story: ${story.id}\nArc-Feature: ${feature}\n`;
}

/** For the merge of the base. `account` is the agent's, when there were conflicts. */
export function syncCommitMessage(
  template: string,
  feature: string,
  { base, conflicts, gates, account }: { base: string; conflicts: string[]; gates: string[]; account?: AgentSummary },
): string {
  const text = yamlBody({
    Conflicts: filled(conflicts),
    Summary: account?.summary || undefined,
    Decisions: filled(account?.decisions ?? []),
    Gates: gates,
  });
  const subject = subjectLine(template, { type: "chore", id: "arc", title: `Merge ${base}` });
  return `${subject}\n\n${text}\n${SYNC_TRAILER}: ${base}\nArc-Feature: ${feature}\n`;
}

/** For a commit of ARC's own files alone. */
export function metadataCommitMessage(template: string, feature: string, title: string): string {
  return `${subjectLine(template, { type: "chore", id: "arc", title })}\n\nArc-Feature: ${feature}\n`;
}

/** For the commit that undoes a story's commits. */
export function revertCommitMessage(
  template: string,
  feature: string,
  { id, title }: Story,
  undone: readonly { commit: string }[],
): string {
  const body = ["Undoes:", ...undone.map(({ commit }) => `  - ${commit}`)].join("\n");
  return `${subjectLine(template, { type: "revert", id, title })}\n\n${body}\n\nArc-Revert: ${id}\nArc-Feature: ${feature}\n`;
}

/** Text as a commit message holds it. */
export function commitText(text: string): string {
  return oneLine(mask(text));
}

export function readStoryCommit(message: string): StoryRecord | undefined {
  const subject = readTrailers(message, "Arc-Story");
  if (!subject) return undefined;
  const { storyId, feature } = subject;
  const paragraph = message.split(/\n{2,}/).find((part) => /^Proofs:/m.test(part));
  const body = bodySchema.safeParse(parseQuietly(paragraph ?? "")).data;
  if (!body) return { storyId, feature };
  const verification = {
    proofs: body.Proofs,
    gates: body.Gates,
    redProof: body["Red proof"],
    flags: body.Flags,
    unconfirmed: body.Unconfirmed,
    waivers: body.Waivers,
    outsideScope: body["Outside scope"],
  };
  return {
    storyId,
    feature,
    account: { summary: body.Summary, decisions: body.Decisions, doubts: body.Doubts },
    verification,
  };
}

export function readRevertCommit(message: string): StoryRecord | undefined {
  return readTrailers(message, "Arc-Revert");
}

/** Each story's newest commit, found by its trailers. */
export async function findStoryCommits(
  git: Git,
  ref: string,
  feature: string,
): Promise<Map<string, StoryRecord & { commit: string }>> {
  const found = new Map<string, StoryRecord & { commit: string }>();
  for (const { commit, message } of await featureCommits(git, ref, feature)) {
    const record = readStoryCommit(message);
    if (record && !found.has(record.storyId)) found.set(record.storyId, { ...record, commit });
  }
  return found;
}

/** The code without any of the feature's stories: the last commit before them, with what syncs have brought since. */
export async function commitBeforeStories(
  git: Git,
  tip: string,
  { name, backlogPath }: { name: string; backlogPath: string },
): Promise<string> {
  const first = (await featureCommits(git, tip, name)).findLast(({ message }) => /^Arc-Story: /m.test(message));
  const before = first && (await git.resolve(`${first.commit}^`));
  return before ? withSyncedChanges(git, before, tip, backlogPath) : tip;
}

/** The commits that ARC made for a feature, newest first. */
export async function featureCommits(
  git: Git,
  ref: string,
  feature: string,
): Promise<{ commit: string; message: string }[]> {
  const trailer = `Arc-Feature: ${feature}`;
  const log = await git.list(
    "log",
    "--ignore-missing",
    "-z",
    "--no-show-signature",
    "--format=%H%n%B",
    "--fixed-strings",
    `--grep=${trailer}`,
    ref,
    "--",
  );
  return log
    .filter((entry) => entry.split("\n").includes(trailer))
    .map((entry) => ({ commit: entry.slice(0, entry.indexOf("\n")), message: entry }));
}

/** The story that a commit builds or reverts. */
export function readTrailers(message: string, key: "Arc-Story" | "Arc-Revert"): StoryRecord | undefined {
  const trailers = (name: string): string[] =>
    [...message.matchAll(new RegExp(`^${name}: (.*)$`, "gm"))].map(([, value = ""]) => value.trim());
  const [[storyId], [feature]] = [trailers(key), trailers("Arc-Feature")];
  // A squash joins several stories' messages, and what they say was never proven of the joined change.
  const isSquashed = trailers("Arc-(?:Story|Revert)").length > 1;
  return storyId === undefined || feature === undefined || isSquashed ? undefined : { storyId, feature };
}

function yamlBody(fields: object): string {
  const body = new Document(fields);
  visit(body, {
    Scalar(key, node, path) {
      if (key === "key" || typeof node.value !== "string") return;
      const parent = path.at(-1);
      // A proof is found again by its criterion's words, which are the user's.
      const isCriterion = isPair(parent) && String(parent.key) === "criterion";
      const text = commitText(String(node.value));
      node.value = isCriterion ? text : text.replace(CLOSES_ISSUE, "$& issue");
      // Only this style can break a word that is longer than a line.
      if (/\S{60}/.test(String(node.value))) node.type = Scalar.QUOTE_DOUBLE;
    },
  });
  // A fold may fall between the halves of an emoji, which UTF-8 cannot hold apart.
  return body.toString({ lineWidth: WIDTH - 20 }).replace(/([\ud800-\udbff])(\\\n *)/g, "$2$1");
}

function filled<T>(items: T[]): T[] | undefined {
  return items.length > 0 ? items : undefined;
}

function subjectLine(template: string, values: { type: string; id: string; title: string }): string {
  const [subject = "", ...more] = fillIn(template, { ...values, title: commitText(values.title) })
    .trim()
    .split("\n");
  return [oneLine(subject, WIDTH).replace(/[. ]+$/, ""), ...more].join("\n");
}

function parseQuietly(text: string): unknown {
  try {
    return parse(text, { logLevel: "error" });
  } catch {
    return undefined;
  }
}
