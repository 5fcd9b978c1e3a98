const NOT_FOUND = 127;
/** How dash, bash, zsh, env and make say it. A path is left out, since it names a file of the project. */
const SHELL_WORDS = [
  /command not found: ([\w.+-]+)$/m,
  /: ([\w.+-]+): (?:command )?not found$/m,
  /^(?:\S*env|make\S*): \W?([\w.+-]+)\W?: No such file or directory$/m,
];
/** How a launcher says that it lacks a tool. Its exit code does not show that. */
const LAUNCHER_WORDS = [
  /^\S*python[\d.]*: No module named ([\w-]+)$/m,
  /^error: no such (?:sub)?command: `([\w-]+)`/m,
  /^error: '([\w-]+)' is not installed for the toolchain/m,
];

/** The program that a failed command could not find, if that is why it failed. */
export function missingProgram(exitCode: number | undefined, output: string): string | undefined {
  if (!exitCode) return undefined;
  const wasNotFound = exitCode === NOT_FOUND || /^make.*Error 127$/m.test(output);
  return (wasNotFound ? SHELL_WORDS : LAUNCHER_WORDS).map((words) => words.exec(output)?.[1]).find(Boolean);
}
