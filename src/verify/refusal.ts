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

export function refuse(layer: Layer, reason: string, detail?: string): Refusal {
  return { kind: "refused", layer, reason, ...(detail ? { detail } : {}) };
}

export function conflictRefusal(paths: readonly string[]): Refusal {
  return refuse(
    "merge",
    `The branch has moved on, and this work conflicts with it in ${shortList(paths)}. Resolve the conflict markers there, keeping both sides' intent.`,
  );
}
