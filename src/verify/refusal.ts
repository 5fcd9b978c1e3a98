import type { Layer } from "../journal/records.ts";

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
