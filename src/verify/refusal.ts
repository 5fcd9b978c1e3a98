import type { Layer } from "../journal/records.ts";
import { shortList } from "../text/format.ts";

/** Why an attempt was not accepted. */
export interface Refusal {
  kind: "refused";
  layer: Layer;
  /** A sentence or two, for people and for the retry. */
  reason: string;
  /** Output that explains it. */
  detail?: string;
}

/** In the reason of work whose flag the judge said no to. */
export const FLAG_DENIED = "The judge found that the story does not ask for this";

export function refuse(layer: Layer, reason: string, detail?: string): Refusal {
  return { kind: "refused", layer, reason, ...(detail ? { detail } : {}) };
}

export function conflictRefusal(paths: readonly string[]): Refusal {
  return refuse(
    "merge",
    `The branch has moved on, and this work conflicts with it in ${shortList(paths)}. Resolve the conflict markers there, keeping both sides' intent.`,
  );
}
