import { Command, Option } from "commander";
import { version } from "../../package.json";
import { declareOrders } from "./declare/orders.ts";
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
  declareOrders(program.commandsGroup("Giving orders, during a run or between runs:"));
  declareResultCommands(program.commandsGroup("Reading the results:"));
  declarePlanningCommands(program.commandsGroup("Writing a backlog:"));
  declareSetupCommands(program.commandsGroup("Setting up:"));
  addFeatureOption(program);
  return program.helpCommand(true);
}

// These have no use for it, and take it so that a script may pass it to every command.
const WITHOUT_FEATURE = ["worker", "demo", "new", "tests"];

function addFeatureOption(command: Command): void {
  for (const below of command.commands) addFeatureOption(below);
  if (command.commands.length > 0) return;
  const option = new Option("--feature <name>", "the feature in .arc/features/<name> (default: the last one run)");
  command.addOption(option.hideHelp(WITHOUT_FEATURE.includes(command.name())));
}
