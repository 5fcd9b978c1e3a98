import { oneLine } from "../../text/format.ts";
import { idKey, withoutIds } from "../ids.ts";
import type { Item, Spec } from "../model.ts";
import type { Runner } from "./runners.ts";

/** Marks a file that more outlines may be added to. */
export const SIGNATURE = "Outlined by `arc spec tests`";

/** The criteria and edge cases that have no test in `existing` yet. */
export function itemsToOutline(spec: Spec, runner: Runner, existing = ""): Item[] {
  const wanted = spec.items.filter(
    ({ kind, id }) => (kind === "AC" || kind === "EC") && !existing.includes(runner.label(id)),
  );
  // Two tests of one name would not compile in Go, and would hide each other in Python.
  const seen = new Map<string, number>();
  return wanted.map((item) => {
    const nth = (seen.get(idKey(item.id)) ?? 0) + 1;
    seen.set(idKey(item.id), nth);
    return nth === 1 ? item : { ...item, id: `${item.id}.${nth}` };
  });
}

export function renderHeader(runner: Runner, specPath: string, preamble: string): string {
  return [`${runner.comment} ${SIGNATURE} from ${oneLine(specPath)}.`, preamble].filter(Boolean).join("\n\n");
}

/** `start` with one pending test an item after it, each under the item's words. */
export function withOutlines(start: string, items: Item[], runner: Runner): string {
  const tests = items.map(({ id, text }) => {
    // Vitest obeys "@vitest-environment" anywhere in a file, even inside a string.
    const lines = text
      .replace(/@(?=vitest-|jest-|ts-)/g, "")
      .split("\n")
      .flatMap((line) => oneLine(line) || []);
    const name = withoutIds(lines[0] ?? "").replace(/^\W*[)\]]\W*|\s*\([\s,]*\)/g, "");
    const comments = lines.map((line) => `${runner.comment} ${line}`);
    return [...comments, runner.pendingTest(id, name)].join("\n");
  });
  return `${[start.trimEnd(), ...tests].join(runner.gap)}\n`;
}
