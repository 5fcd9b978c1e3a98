import type { Fix } from "../../feature/fix-stories.ts";
import type { StoryOverview } from "../../feature/overview.ts";

/** What ARC has told the pull request of a request. */
export type Answer = "fixed" | "objection" | "failed";

/** Something on the pull request that asks for a change: a thread, a review or a failed check. */
export interface Request {
  /** The same for the same request, on any machine. A new reply, or a new commit for a check, makes another. */
  key: string;
  /** For people, such as `the comment of lead on src/cart.js`. */
  label: string;
  url: string;
  /** Nobody has settled it. */
  isOpen: boolean;
  answer?: Answer;
  /** Where the answer goes. Without one, that is the pull request's conversation. */
  thread?: { id: string; isResolved: boolean; mayResolve: boolean };
  isCheck?: boolean;
  fix(): Fix;
}

/** A request, and the story that it has become, if it has. */
export type Paired = Request & { story: StoryOverview | undefined };

/** The requests, and a sentence for each thing that ARC leaves to the user. */
export interface Findings {
  requests: Request[];
  notes: string[];
}

const MARK = /^<!-- arc (fixed|objection|failed) (\S+)(?: (\S+))? -->/;

/** Starts each of ARC's comments. With a personal login, nothing else tells them from the user's own. */
export interface Mark {
  answer: Answer;
  key: string;
  /** The story's. Only the clone that made it may have that, and no other must give its id away. */
  id?: string;
}

export function markOf({ answer, key, id }: Required<Mark>): string {
  return `<!-- arc ${answer} ${key} ${id} -->`;
}

export function readMark(body: string): Mark | undefined {
  const [, answer, key, id] = MARK.exec(body) ?? [];
  return key === undefined ? undefined : { answer: answer as Answer, key, id };
}
