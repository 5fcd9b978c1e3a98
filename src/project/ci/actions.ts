import type { JobStep } from "./workflow-schema.ts";

type Inputs = JobStep["with"];

/** The published actions that only run a tool, and the command that does the same. */
const COMMANDS: Record<string, (inputs: Inputs) => (string | undefined)[]> = {
  "golangci/golangci-lint-action": ({ args }) => ["golangci-lint run", args],
  "dominikh/staticcheck-action": () => ["staticcheck ./..."],
  "astral-sh/ruff-action": ({ args = "check", src = "." }) => ["ruff", args, src],
  "chartboost/ruff-action": ({ args = "check", src = "." }) => ["ruff", args, src],
  "psf/black": ({ options = "--check --diff", src = "." }) => ["black", options, src],
  "pre-commit/action": () => ["pre-commit run --all-files"],
  "actions-rs/cargo": ({ command, args }) => ["cargo", command, args],
  "actions-rs/clippy-check": ({ args }) => ["cargo clippy", args],
  "actions-rust-lang/rustfmt": () => ["cargo fmt --all --check"],
};

/** The command that a step's action stands for, if ARC knows one. */
export function commandOfAction(action: string, inputs: Inputs): string | undefined {
  return Object.hasOwn(COMMANDS, action) ? COMMANDS[action]?.(inputs).filter(Boolean).join(" ") : undefined;
}
