/** A command's words, with the launcher (`uv run`, `npx`, `python -m`) told from the program that it starts. */
export interface Invocation {
  launcher: string[];
  program: string;
  args: string[];
}

/** A call of a script in package.json. */
export interface ScriptCall {
  name: string;
  /** The package manager's own options, such as `--workspace`, with their values. */
  options: string[];
  /** What is passed on to the script. */
  args: string[];
}

const LAUNCHER =
  /^(?:uv run(?: --(?:frozen|locked|no-sync|all-extras|dev|(?:extra|group) \S+))* |(?:poetry|pipenv|pdm) run |(?:npx|bunx)(?: --no(?:-install)?)? |(?:pnpm|yarn|bundle) exec )?(?:(?:\S*\/)?python[\d.]* -m )?/;
const LOCAL_BIN = /^(\.\/)?(node_modules\/\.bin|\.?venv\/bin)\//;
const OPTION_WITH_VALUE = /^(-w|--workspace|--prefix|-C|--dir|--cwd|-F|--filter)$/;
const MANAGERS_OWN =
  /^(i|install|ci|add|remove|rm|update|up|upgrade|link|unlink|exec|dlx|x|create|init|publish|pack|version|audit|config|login|cache|prune|rebuild|dedupe|patch|global|set|node|store|env|import|workspaces?)$/;

export function invocationOf(words: readonly string[]): Invocation {
  const launcher = (LAUNCHER.exec(words.join(" "))?.[0] ?? "").split(" ").filter(Boolean);
  const [program = "", ...args] = words.slice(launcher.length);
  return { launcher, program: program.replace(LOCAL_BIN, ""), args };
}

export function scriptCallOf({ program, args }: Invocation): ScriptCall | undefined {
  if (!/^(npm|pnpm|yarn|bun)$/.test(program)) return undefined;
  const options: string[] = [];
  const rest = [...args];
  const takeOptions = (): void => {
    while (rest[0]?.startsWith("-") && rest[0] !== "--") {
      options.push(...rest.splice(0, OPTION_WITH_VALUE.test(rest[0]) ? 2 : 1));
    }
  };
  takeOptions();
  const saysRun = /^run(-script)?$/.test(rest[0] ?? "") && rest.shift();
  takeOptions();
  const name = rest.shift();
  if (name === undefined || !(saysRun || runsScriptByName(program, name))) return undefined;
  if (program === "npm") takeOptions();
  return { name: name === "t" && !saysRun ? "test" : name, options, args: rest.filter((arg) => arg !== "--") };
}

function runsScriptByName(manager: string, name: string): boolean {
  if (manager === "npm") return name === "test" || name === "t";
  return !MANAGERS_OWN.test(name) && !(manager === "bun" && /^(test|build)$/.test(name));
}

const INTERPRETER = /^(\S*\/)?(node|tsx|ts-node|bun|python[\d.]*|sh|bash|zsh|dash|ruby|perl|php|pwsh)$/;
const INTERPRETER_FLAG =
  /^(-[eux]+|-B|-File|--(no-warnings|enable-source-maps|experimental-(strip|transform)-types|expose-gc))$/;

/** The file that a command runs as a program, and the arguments that it is given. */
export function scriptFileOf({ program, args }: Invocation): { file: string; args: string[] } | undefined {
  if (!INTERPRETER.test(program)) return program.includes("/") ? { file: program, args } : undefined;
  // To a shell `-e` means "stop at a failure"; to the others, that code follows.
  const isFlag = (arg: string): boolean => INTERPRETER_FLAG.test(arg) && (arg !== "-e" || program.endsWith("sh"));
  const index = args.findIndex((arg) => !isFlag(arg));
  const file = args[index];
  return file === undefined || file.startsWith("-") ? undefined : { file, args: args.slice(index + 1) };
}
