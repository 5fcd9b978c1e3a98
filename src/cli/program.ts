import { Command } from "commander";
import { version } from "../../package.json";
import { declarePlanningCommands } from "./declare/planning.ts";
import { declareResultCommands } from "./declare/results.ts";
import { declareRunCommands } from "./declare/running.ts";
import { declareSetupCommands } from "./declare/setup.ts";

/** Declares every command. Their code is imported only when one is called, which keeps the start fast. */
export function createProgram(): Command {
  const program = new Command("arc")
    .description("Turns a backlog of stories into a reviewed feature branch.")
    .version(version)
    .showHelpAfterError("Add --help to see the usage.")
    .exitOverride();
  declareRunCommands(program.commandsGroup("Running a backlog:"));
  declareResultCommands(program.commandsGroup("Reading the results:"));
  declarePlanningCommands(program.commandsGroup("Writing a backlog:"));
  declareSetupCommands(program.commandsGroup("Setting up:"));
  return program.helpCommand(true);
}
