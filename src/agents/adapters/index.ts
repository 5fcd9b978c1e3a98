import type { CliAdapter } from "../driver/adapter.ts";
import { claude } from "./claude.ts";
import { codex } from "./codex.ts";
import { copilot } from "./copilot.ts";
import { gemini } from "./gemini.ts";
import { opencode } from "./opencode.ts";

/** The built-in agents, in the order in which ARC looks for one. Each is named after its executable. */
export const BUILT_IN: ReadonlyMap<string, CliAdapter> = new Map(
  Object.entries({ copilot, claude, codex, gemini, opencode }),
);
