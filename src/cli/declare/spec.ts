import type { Command } from "commander";

export function declareSpecCommands(_program: Command): void {}
