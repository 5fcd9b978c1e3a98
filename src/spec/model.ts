import type { ItemKind } from "./ids.ts";
import type { Block } from "./markdown/blocks.ts";
import type { Section } from "./markdown/sections.ts";

/** A statement of the spec, with what is nested under it. */
export interface Statement {
  text: string;
  line: number;
}

/** A requirement, criterion, edge case or out-of-scope item. */
export interface Item extends Statement {
  id: string;
  kind: ItemKind;
  /** False when the spec gives no id, and ARC made one up. */
  numbered: boolean;
  /** The ids of the requirements that it is about. */
  requirements: string[];
}

export interface Spec {
  source: string;
  title: string | undefined;
  hasStatus: boolean;
  /** The line of each section's heading. */
  sections: Map<Section, number>;
  items: Item[];
  boundaries: Statement[];
  questions: Statement[];
  blocks: (Block & { section: Section | undefined })[];
}
