import type { Command } from "commander";
import type { ImportOptions } from "../import.ts";

export function declareBacklogCommands(program: Command): void {
  program
    .command("import")
    .summary("Print another tool's backlog as an AES")
    .description("Print another tool's backlog as an AES. Reads JSON, JSON Lines, YAML, CSV and Markdown checklists.")
    .argument("<file>", "the backlog to convert; it is left as it is")
    .option("-o, --output <path>", "write the AES to this file")
    .option("--force", "replace that file if it exists")
    .option("--tag <name>", "the Task Master tag to read (default: master, else the first)")
    .action(async (file: string, options: ImportOptions) =>
      (await import("../import.ts")).importCommand(file, options),
    );
}
