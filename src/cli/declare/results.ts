import type { Command } from "commander";

export function declareResultCommands(_program: Command): void {}
