import type { Command } from "commander";

export function declareSetupCommands(program: Command): void {
  program
    .command("init")
    .description("write a config, a manual and a starter backlog, where there are none")
    .action(async () => (await import("../init.ts")).init());
  program
    .command("doctor")
    .description("check git, the config, the agent, the gates and the backlog, and say how to mend each")
    .argument("[file]", "the backlog to check")
    .option("--no-gates", "list the gates without running them")
    .option("--json", "print the findings as JSON")
    .action(async (file, options) => (await import("../doctor.ts")).doctor(file, options));
}
