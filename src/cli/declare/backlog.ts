import type { Command } from "commander";
import type { ImportOptions } from "../planning/import.ts";

export function declareBacklogCommands(program: Command): void {
  program
    .command("import")
    .summary("print another tool's backlog in ARC's format")
    .description("print another tool's backlog (JSON, JSON Lines, YAML, CSV or Markdown) in ARC's format, the AES")
    .argument("<file>", "the backlog to convert; it is left as it is")
    .option("-o, --output <path>", "write the AES to this file")
    .option("--force", "replace that file if it exists")
    .option("--tag <name>", "the Task Master tag to read (default: master, else the first)")
    .action(async (file: string, options: ImportOptions) =>
      (await import("../planning/import.ts")).importCommand(file, options),
    );
}
