import { type Command, Option } from "commander";
import type { RunnerName } from "../../spec/outlines/runners.ts";

const RUNNERS: RunnerName[] = ["vitest", "jest", "node:test", "pytest", "go"];

export function declareSpecCommands(program: Command): void {
  program
    .command("lint")
    .description("Check a backlog or a Markdown spec")
    .argument("[file]", "a backlog of any format, or a spec (default: the current backlog)")
    .option("--strict", "fail on warnings too")
    .addOption(new Option("--as <kind>", "say what a Markdown file is").choices(["backlog", "spec"]))
    .option("--json", "print the findings as JSON")
    .action(async (file, options) => (await import("../lint.ts")).lint(file, options));

  const spec = program.command("spec").description("Write a spec, or derive test outlines from one");

  spec
    .command("tests")
    .description("Write one pending test for each criterion and edge case")
    .argument("[spec]", "a Markdown spec (default: spec.md, or the one in specs/)")
    .addOption(new Option("--runner <name>", "the test runner (default: detected)").choices(RUNNERS))
    .option("-o, --output <path>", "where to write them; - prints them")
    .action(async (file, options) => (await import("../spec-tests.ts")).specTests(file, options));
}
