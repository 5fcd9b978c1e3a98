import type { Command } from "commander";

export function declareSetupCommands(_program: Command): void {}
