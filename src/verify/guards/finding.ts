/** What a story would have to ask for, to make a change legitimate. */
export type Action = "delete" | "remove cases" | "remove feature" | "skip" | "change" | "replace";

/** A change that a guard refuses, unless the story waives it. */
export interface Finding {
  path: string;
  /** A sentence that names the file. */
  message: string;
  /** Why it is permitted without the story's word. The judge is still shown it. */
  excuse?: string;
  /** Any one of these, asked for by the story, waives it. */
  waivedBy: { action: Action; name: string }[];
}
