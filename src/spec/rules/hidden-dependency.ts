import { topologicalOrder } from "../../backlog/graph.ts";
import type { Story } from "../../backlog/model.ts";
import type { StoryFinding } from "../finding.ts";
import { pathsIn } from "./paths.ts";

interface Sentence extends Pick<StoryFinding, "field" | "item"> {
  text: string;
}

/** What a sentence relies on: a story, and the file through which it does. */
interface Reliance {
  on: Story;
  file?: string;
}

const NEEDS =
  /\b(?:needs?|requires?|depends?|relies|rely|uses?|using|reuses?|calls?|imports?|reads?|from|after|once|builds? on|blocked by|(?:built|added|created|introduced|defined|provided) (?:in|by))\b/i;
/** The sentence only says what comes afterwards, as in "US-7 will show it". */
const LOOKS_AHEAD =
  /\b(?:will|deferred|left (?:to|for)|out of scope|not (?:part|included|yet)|(?:un)?blocks|enables|before|until|prepares?|follow-up|(?:used|needed|required|consumed|handled|covered|done) (?:later )?(?:by|in|for)|comes? (?:in|with)|(?:stub|placeholder))\b/i;
const CREATES = /\b(?:creates?|new file|adds? the file) +(?:(?:an?|the|new|file) +)*`?([^\s`]+)/gi;
const NAME = /(\b(?:story|task|issue|ticket) +#?|#)?([\p{L}\d](?:[\w.-]*\w)?)/giu;
const UNNAMED_STORY = /\b(?:later|future|next|following|upcoming) (?:story|task)\b/i;

/** Finds a story that speaks of needing one that runs after it. */
export function hiddenDependencyRule(stories: readonly Story[]): (story: Story) => StoryFinding[] {
  const order = topologicalOrder(stories.filter((story) => !story.passes));
  const turns = new Map(order.map((story, turn) => [story, turn]));
  const byId = new Map(order.map((story) => [story.id.toLowerCase(), story]));
  const creators = new Map(order.toReversed().flatMap((story) => filesCreatedBy(story).map((file) => [file, story])));

  const reliancesIn = ({ text, field }: Sentence, story: Story): Reliance[] => {
    const needs = NEEDS.test(text);
    const named = storiesNamedIn(text, byId).map((on) => ({ on }));
    const used = (needs ? pathsIn(text) : []).flatMap((file) => {
      const on = creators.get(file);
      return on ? [{ on, file }] : [];
    });
    return [...named, ...used].filter(
      ({ on }) =>
        (turns.get(on) ?? 0) > (turns.get(story) ?? Number.POSITIVE_INFINITY) &&
        (needs || (field === "acceptanceCriteria" && !on.dependsOn.includes(story.id))),
    );
  };

  return (story) => {
    const findings = new Map<Story | undefined, StoryFinding>();
    for (const sentence of sentencesOf(story).filter(({ text }) => !LOOKS_AHEAD.test(text))) {
      const unnamed = UNNAMED_STORY.test(sentence.text) && NEEDS.test(sentence.text);
      const reliances = reliancesIn(sentence, story);
      for (const reliance of unnamed && reliances.length === 0 ? [undefined] : reliances) {
        if (!findings.has(reliance?.on)) findings.set(reliance?.on, describe(story, sentence, reliance));
      }
    }
    return [...findings.values()];
  };
}

function sentencesOf({ title, description, implementationNotes, notes = "", acceptanceCriteria }: Story): Sentence[] {
  const texts: Sentence[] = [
    { text: title },
    { text: description, field: "description" },
    ...acceptanceCriteria.map(({ text }, item) => ({ text, field: "acceptanceCriteria" as const, item })),
    ...implementationNotes.map((text, item) => ({ text, field: "implementationNotes" as const, item })),
    { text: notes, field: "notes" },
  ];
  return texts.flatMap((whole) => whole.text.split(/[.;]\s|\n/).map((text) => ({ ...whole, text })));
}

/** An id such as "7" or "login" is a common word too, so it counts only after "story", "task" or "#". */
function storiesNamedIn(text: string, byId: Map<string, Story>): Story[] {
  return [...text.matchAll(NAME)].flatMap(([, cue, word = ""]) => {
    const story = byId.get(word.toLowerCase());
    return story && (cue || /\p{L}.*\d/u.test(word)) ? [story] : [];
  });
}

function filesCreatedBy({ title, description, acceptanceCriteria }: Story): string[] {
  const text = [title, description, ...acceptanceCriteria.map(({ text }) => text)].join("\n");
  return [...text.matchAll(CREATES)].flatMap(([, word = ""]) => pathsIn(word));
}

function describe(story: Story, { field, item }: Sentence, reliance: Reliance | undefined): StoryFinding {
  const place = { rule: "hidden-dependency", severity: "warning", story: story.id, field, item } as const;
  if (!reliance) {
    return { ...place, message: "The story relies on a later one.", suggestion: "Put that story's id in dependsOn." };
  }
  const { on, file } = reliance;
  return {
    ...place,
    message: file
      ? `The story uses ${file}, which ${on.id} creates later.`
      : `The story relies on ${on.id}, which runs later.`,
    suggestion: on.dependsOn.includes(story.id)
      ? `${on.id} depends on this story in turn, so move that part to ${on.id}.`
      : `Add "${on.id}" to dependsOn.`,
  };
}
