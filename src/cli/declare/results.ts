import { type Command, Option } from "commander";

export function declareResultCommands(program: Command): void {
  program
    .command("metrics")
    .description("show attempts, time, tokens and cost")
    .argument("[log]", "a journal, read whole (default: the current feature, in .arc/progress.jsonl)")
    .option("--all", "read every feature in the journal")
    .option("--compare <log>", "set another journal beside this one")
    .option("--json", "print every figure as JSON")
    .addOption(new Option("--csv", "print a row a story").conflicts(["json", "compare"]))
    .action(async (log, options) => (await import("../results/metrics.ts")).metrics(log, options));

  program
    .command("logs")
    .description("show a story's prompts, agent output and check output")
    .argument("[id]", 'a story, or "review" or "plan" (default: all of the last run)')
    .option("-f, --follow", "keep printing until the story or the run ends")
    .action(async (id, options) => (await import("../results/logs.ts")).logs(id, options));

  program
    .command("decisions")
    .description("regenerate and print the decision log")
    .argument("[file]", "the backlog")
    .option("--json", "print JSON")
    .option("--adr <folder>", "write a decision record for each decision that has none")
    .action(async (file, options) => (await import("../results/decisions.ts")).decisions(file, options));

  program
    .command("report")
    .description("write the feature's report as one HTML page")
    .argument("[file]", "the backlog")
    .option("-o, --output <path>", "where to write it, or - for stdout (default: .arc/logs/report.html)")
    .option("--markdown", "print a pull request body instead")
    .addOption(new Option("--open", "open the page in your browser").conflicts("markdown"))
    .action(async (file, options) => (await import("../results/report.ts")).report(file, options));

  program
    .command("export")
    .description("write a branch that has the feature's commits without ARC's files")
    .argument("[branch]", "the branch to write (default: exportBranch in the config)")
    .option("--branch <name>", "the branch that has the feature's work")
    .option("--base <ref>", "export the commits since this ref (default: the default branch)")
    .action(async (name, options) => (await import("../results/export.ts")).exportFeature(name, options));
}
