import { Argument, type Command, Option } from "commander";

export function declareSetupCommands(program: Command): void {
  program
    .command("init")
    .description(
      "write a config, a manual and a starter backlog, where there are none, and have formatters ignore them",
    )
    .action(async (options) => (await import("../setup/init.ts")).init(options));
  program
    .command("doctor")
    .description("check git, the config, the agent, the gates and the backlog, and say how to mend each")
    .argument("[file]", "the backlog to check")
    .option("--no-gates", "list the gates without running them")
    .option("--json", "print the findings as JSON")
    .action(async (file, options) => (await import("../setup/doctor.ts")).doctor(file, options));

  program
    .command("demo")
    .description("build a sample feature in a temporary repository; needs no account")
    .option("--agent <name>", "use a real agent, such as copilot, and not the scripted one")
    .action(async (options) =>
      (await import("../setup/demo.ts")).demo(options, (command) => program.parseAsync([command], { from: "user" })),
    );

  program
    .command("completion")
    .description("print a completion script for a shell")
    .addArgument(new Argument("[shell]", "default: the one in $SHELL").choices(["bash", "zsh", "fish"]))
    .addOption(new Option("--story-ids", "list the story ids, for the scripts").hideHelp())
    .addHelpText(
      "after",
      '\nIn ~/.bashrc:    eval "$(arc completion bash)"\nIn ~/.zshrc:     eval "$(arc completion zsh)"\nFor fish, once:  arc completion fish > ~/.config/fish/completions/arc.fish',
    )
    .action(async (shell, options) => (await import("../setup/completion.ts")).completion(program, shell, options));
}
