import fs from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { parseBacklog } from "../../src/backlog/parse.ts";
import { createProgram } from "../../src/cli/program.ts";
import { parseConfig } from "../../src/config/load.ts";
import { blocksOf, callsIn, PAGES, ROOT, tokensOf } from "./pages.ts";

const withSubcommands = (command) => [command, ...command.commands.flatMap(withSubcommands)];
const inlineCode = (page) => tokensOf(page).flatMap(({ type, content }) => (type === "code_inline" ? content : []));

/** What ARC's own parser says of a command line. Nothing is run. */
async function faultOf(args: string[]) {
  const program = createProgram();
  for (const command of withSubcommands(program)) {
    command.configureOutput({ writeOut() {}, writeErr() {} });
    // The manual gives the queue in a variable, and not as a flag.
    for (const option of command.options) option.makeOptionMandatory(false);
    if (command.commands.length === 0) command.action(() => {});
  }
  return program.parseAsync(args, { from: "user" }).then(
    () => undefined,
    (error) => (error.exitCode === 0 ? undefined : error),
  );
}

const anchorsOf = (page) =>
  tokensOf(page).flatMap((token, index, all) =>
    all[index - 1]?.type === "heading_open"
      ? token.content
          .toLowerCase()
          .replace(/[^\w -]/g, "")
          .replaceAll(" ", "-")
      : [],
  );

test("the check of commands can fail", async () => {
  for (const args of [["rnu"], ["run", "--detatch"], ["run", "--baseline", "green"], ["answer"]])
    expect(await faultOf(args)).toBeDefined();
});

describe.each(PAGES)("%s", (page) => {
  test("gives only commands and flags that ARC takes", async () => {
    for (const args of callsIn([...blocksOf(page, "sh"), ...blocksOf(page, "yaml")].join("\n")))
      expect((await faultOf(args))?.message, `arc ${args.join(" ")}`).toBeUndefined();
    // In a sentence, a command may stand without its arguments.
    for (const args of callsIn(
      inlineCode(page)
        .join("\n")
        .replace(/…|\[.*?\]|COMMAND/g, ""),
    )) {
      const fault = await faultOf(args);
      expect(/missing/i.test(fault?.code ?? "") ? undefined : fault?.message, `arc ${args.join(" ")}`).toBeUndefined();
    }
  });

  test("gives only configs and backlogs that ARC reads", () => {
    const configs = blocksOf(page, "yaml").filter((block) => !/^jobs:/m.test(block));
    const backlogs = blocksOf(page, "json").filter((block) => block.includes("userStories"));
    expect(() => configs.map((config) => parseConfig(Buffer.from(config)))).not.toThrow();
    expect(backlogs.flatMap((backlog) => parseBacklog(Buffer.from(backlog), page).warnings)).toEqual([]);
  });

  test("has no link that leads nowhere", () => {
    const links = tokensOf(page).flatMap((token) => (token.type === "link_open" ? token.attrGet("href") : []));
    const broken = links.filter((link) => {
      const [file, anchor] = link.split("#");
      const target = file ? path.join(path.dirname(page), file) : page;
      return (
        !link.startsWith("https:") &&
        !(fs.existsSync(path.join(ROOT, target)) && (!anchor || anchorsOf(target).includes(anchor)))
      );
    });
    expect(broken).toEqual([]);
  });
});

test("the README leads to every page, and the reference names every command", () => {
  const readme = fs.readFileSync(path.join(ROOT, "README.md"), "utf8");
  expect(PAGES.slice(1).filter((page) => !readme.includes(`(${page})`))).toEqual([]);
  const named = callsIn(inlineCode("docs/reference.md").join("\n")).flat();
  expect(
    withSubcommands(createProgram())
      .slice(1)
      .map((command) => command.name())
      .filter((name) => !named.includes(name)),
  ).toEqual([]);
});

test("a flag that the manual names alone belongs to some command", () => {
  const flags = withSubcommands(createProgram()).flatMap((command) => command.options.map(({ long }) => long));
  // These pages speak of other programs' flags too.
  const pages = PAGES.filter((page) => !/agents|gates|performance|CONTRIBUTING/.test(page));
  const named = pages.flatMap(inlineCode).flatMap((code) => /^--[\w-]+/.exec(code)?.[0] ?? []);
  expect(named.filter((flag) => !flags.includes(flag))).toEqual([]);
});

test("each message that the manual explains is one that ARC has", () => {
  const files = fs.readdirSync(path.join(ROOT, "src"), { recursive: true }).filter((file) => file.endsWith(".ts"));
  const source = files.map((file) => fs.readFileSync(path.join(ROOT, "src", file), "utf8")).join("\n");
  const cells = [...fs.readFileSync(path.join(ROOT, "docs/troubleshooting.md"), "utf8").matchAll(/^\| `(.*?)` \|/gm)];
  const messages = cells.flatMap(([, cell]) => cell.split("`, `"));
  expect(messages.length).toBeGreaterThan(30);
  expect(messages.filter((message) => !source.includes(message))).toEqual([]);
});
