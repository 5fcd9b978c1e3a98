import type { Adapter } from "../adapter.ts";

/** The built-in agents, in the order in which ARC looks for one. Each is named after its executable. */
export const BUILT_IN: ReadonlyMap<string, Adapter> = new Map<string, Adapter>([]);
