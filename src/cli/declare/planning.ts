import { type Command, Option } from "commander";
import type { RunnerName } from "../../spec/outlines/runners.ts";

const RUNNERS: RunnerName[] = ["vitest", "jest", "node:test", "pytest", "go"];

export function declarePlanningCommands(program: Command): void {
  program
    .command("lint")
    .description("check a backlog or a Markdown spec")
    .argument("[file]", "a backlog of any format, or a spec (default: the current backlog)")
    .option("--strict", "fail on warnings too")
    .addOption(new Option("--as <kind>", "say what a Markdown file is").choices(["backlog", "spec"]))
    .option("--json", "print the findings as JSON")
    .action(async (file, options) => (await import("../planning/lint.ts")).lint(file, options));

  const spec = program.command("spec").description("write a spec, or derive test outlines from one");

  spec
    .command("new")
    .description("write a spec: the template, or the agent's draft of your idea")
    .argument("[idea...]", "the feature in a sentence")
    .option("-o, --output <path>", "where to write it; - prints it (default: under specs/)")
    .option("--template", "write the template, and call no agent")
    .option("--agent <name>", "the agent to ask")
    .option("--model <name>", "the model to ask (default: the strong one)")
    .action(async (words, options) =>
      (await import("../planning/spec-new.ts")).specNew(words.join(" ").trim(), options),
    );

  spec
    .command("tests")
    .description("write one pending test for each criterion and edge case")
    .argument("[spec]", "a Markdown spec (default: spec.md, or the one in specs/)")
    .addOption(new Option("--runner <name>", "the test runner (default: detected)").choices(RUNNERS))
    .option("-o, --output <path>", "where to write them; - prints them")
    .action(async (file, options) => (await import("../planning/spec-tests.ts")).specTests(file, options));

  program
    .command("plan")
    .description("turn a spec into a draft backlog")
    .argument("<spec>", "a Markdown spec")
    .option("--branch <name>", "the feature's branch (default: from the spec's title)")
    .option("--force", "replace an unfinished backlog; it is archived")
    .option("--agent <name>", "the agent to ask")
    .option("--model <name>", "the model to ask (default: the strong one)")
    .action(async (file, options) => (await import("../planning/plan.ts")).plan(file, options));

  program
    .command("import")
    .summary("print another tool's backlog in ARC's format")
    .description("print another tool's backlog (JSON, JSON Lines, YAML, CSV or Markdown) in ARC's format, the AES")
    .argument("[file]", "the backlog to convert, or a folder with a file for each story; it is left as it is")
    .addOption(
      new Option("--github <label>", "convert this repository's open issues with that label, through gh").conflicts(
        "tag",
      ),
    )
    .option("-o, --output <path>", "write the AES to this file")
    .option("--force", "replace that file if it exists")
    .option("--tag <name>", "the Task Master tag to read (default: master, else the first)")
    .action(async (file, options) => (await import("../planning/import.ts")).importCommand(file, options));
}
