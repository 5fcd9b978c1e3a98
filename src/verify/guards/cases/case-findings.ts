import { oneLine } from "../../../text/format.ts";
import type { Action, Finding } from "../finding.ts";
import type { TestCase } from "./test-case.ts";

/** A finding that a story waives by naming the case or its file. */
export function about({ path, name }: Pick<TestCase, "path" | "name">, action: Action, message: string): Finding {
  const names = name === "" ? [path] : [path, name];
  return { path, message, waivedBy: names.map((named) => ({ action, name: named })) };
}

export function describe({ path, name }: Pick<TestCase, "path" | "name">): string {
  return name === "" ? path : `The test "${oneLine(name, 80)}" in ${path}`;
}
