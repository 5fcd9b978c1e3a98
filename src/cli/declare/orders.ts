import { type Command, Option } from "commander";

export function declareOrders(program: Command): void {
  program
    .command("answer")
    .description("answer a story's question")
    .argument("<id>", "the story")
    .argument("<text...>", "your answer")
    .action(async (id, words, options) => (await import("../orders/commands.ts")).answer(id, words.join(" "), options));

  program
    .command("approve")
    .description("land a story's held work, or without an id release the draft backlog")
    .argument("[id]", "the story")
    .option("--branch <name>", "the branch to land it on")
    .action(async (id, options) => (await import("../orders/commands.ts")).approve(id, options));

  program
    .command("skip")
    .description("leave a story and its dependents out")
    .argument("<id>", "the story")
    .option("--undo", "bring it back")
    .action(async (id, options) => (await import("../orders/commands.ts")).skip(id, options));

  program
    .command("add")
    .description("append a story, and print its id")
    .argument("[title...]", "the story's title")
    .option("--criterion <texts...>", "its acceptance criteria")
    .option("--after <ids...>", "the stories that it depends on")
    .addOption(
      new Option("--from <file>", "append a file's open stories, in any format that ARC imports").conflicts(
        "criterion",
      ),
    )
    .action(async (words, options) => (await import("../orders/add.ts")).add(words.join(" "), options));

  program
    .command("hint")
    .description("put a hint into a story's next prompt")
    .argument("<id>", "the story")
    .argument("<text...>", "the hint")
    .action(async (id, words, options) => (await import("../orders/commands.ts")).hint(id, words.join(" "), options));

  program
    .command("redo")
    .description("send a passed story back, with what must change")
    .argument("<id>", "the story")
    .argument("<feedback...>", "what must change; the judge holds the story to it")
    .action(async (id, words, options) => (await import("../orders/commands.ts")).redo(id, words.join(" "), options));
}
