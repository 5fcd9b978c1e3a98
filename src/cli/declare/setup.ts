import type { Command } from "commander";

export function declareSetupCommands(program: Command): void {
  program
    .command("init")
    .description("write a config, a manual and a starter backlog, where there are none")
    .action(async () => (await import("../init.ts")).init());
}
