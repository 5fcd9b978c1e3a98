import path from "node:path";
import type { Command } from "commander";
import { type FeatureOption, openFeature } from "../../feature/select.ts";
import { print } from "../output.ts";
import { currentFeature } from "../results/current-feature.ts";
import { outlineOf } from "./completion/outline.ts";
import { SCRIPTS } from "./completion/scripts.ts";

type Shell = keyof typeof SCRIPTS;

export async function completion(
  program: Command,
  shell: Shell | undefined,
  flags: FeatureOption & { storyIds?: boolean },
): Promise<void> {
  if (flags.storyIds) {
    for (const id of (await currentFeature(await openFeature(flags))).storyIds) print(id);
  } else {
    print(SCRIPTS[shell ?? usualShell()](outlineOf(program)));
  }
}

function usualShell(): Shell {
  const name = path.basename(process.env.SHELL ?? "");
  return name === "zsh" || name === "fish" ? name : "bash";
}
