import { stringify } from "yaml";
import { criteriaOf, type Story } from "../backlog/model.ts";
import type { Decision } from "../journal/records.ts";
import { shortList } from "../text/format.ts";

export interface Answer {
  question: string;
  answer: string;
}

/** What `prompts/story-details.md` shows of a story. */
export function storyValues(story: Story, answers: readonly Answer[]): object {
  return {
    id: story.id,
    title: story.title,
    description: story.description,
    criteria: criteriaOf(story).map(({ text, verify = "" }, index) => ({ number: index + 1, text, verify })),
    implementationNotes: story.implementationNotes,
    notes: story.notes ?? "",
    files: story.files.join(", "),
    preserved: story.preservationConstraints.join(", "),
    allow: story.allow.join(", "),
    extra: fieldsAsText(story.extra),
    answers,
  };
}

/** A story among the others in the backlog. */
export function storyInFull(story: Story): string {
  const criteria = criteriaOf(story)
    .map(({ text }) => `- ${text}\n`)
    .join("");
  return `## ${storyHeading(story)}\n${story.description && `${story.description}\n`}${criteria}`;
}

/** Fields that ARC does not know, for the agent to make sense of. */
export function fieldsAsText(fields: Record<string, unknown>): string {
  const entries = Object.entries(fields).filter(([key]) => key !== "$schema");
  return entries
    .map(([key, value]) =>
      typeof value === "string" ? `${key}: ${value}` : stringify({ [key]: value }, { lineWidth: 0 }).trimEnd(),
    )
    .join("\n");
}

export function storyHeading({ id, title, dependsOn }: Story, mostDependencies: number = dependsOn.length): string {
  return `${id}: ${title}${dependsOn.length > 0 ? ` (after ${shortList(dependsOn, mostDependencies)})` : ""}`;
}

export function answerAsDecision({ question, answer }: Answer): Decision {
  return { decision: answer, rationale: `The owner's answer to: ${question}` };
}
