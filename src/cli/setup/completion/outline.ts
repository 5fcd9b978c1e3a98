import type { Command } from "commander";

/** What may be typed as an argument, or as a flag's value. */
export type Values = { choices: string[] } | "stories" | "files" | "text";

export interface Flag {
  names: string[];
  description: string;
  /** Undefined for a flag that takes no value. */
  values: Values | undefined;
}

/** One way to name a command, such as `arc spec new`, and what may follow it. */
export interface Outline {
  path: string;
  commands: { name: string; description: string }[];
  flags: Flag[];
  values: Values;
}

/** Every command under each of its names, as `--help` lists them. */
export function outlineOf(command: Command, path: string = command.name()): Outline[] {
  const help = command.createHelp();
  const children = help
    .visibleCommands(command)
    .flatMap((child) => [child.name(), ...child.aliases()].map((name) => ({ name, child })));
  const [argument] = command.registeredArguments;
  const own: Outline = {
    path,
    commands: children.map(({ name, child }) => ({ name, description: child.summary() || child.description() })),
    flags: help.visibleOptions(command).map((option) => ({
      names: [option.long, option.short].filter((name) => name !== undefined),
      description: option.description,
      values:
        option.required || option.optional
          ? valuesOf(option.flags.replace(/^[^<[]*/, ""), option.argChoices)
          : undefined,
    })),
    values: argument && command.commands.length === 0 ? valuesOf(argument.name(), argument.argChoices) : "text",
  };
  return [own, ...children.flatMap(({ name, child }) => outlineOf(child, `${path} ${name}`))];
}

function valuesOf(placeholder: string, choices: string[] | undefined): Values {
  if (choices) return { choices };
  if (/\bids?\b/i.test(placeholder)) return "stories";
  return /file|path|log|dir|folder|spec/i.test(placeholder) ? "files" : "text";
}
