import { shellWord } from "../../text/format.ts";

/** A shell command that runs only these test files. Undefined when ARC cannot be sure, and then the whole gate runs. */
export function onlyCommand(
  gate: { run: string; only?: string },
  files: readonly string[],
  _root: string,
): string | undefined {
  return gate.only?.replaceAll("{{files}}", () => files.map(shellWord).join(" "));
}
