import type { Command } from "commander";

export function declareBacklogCommands(_program: Command): void {}
