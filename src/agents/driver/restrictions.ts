import type { Environment } from "./adapter.ts";

const REMOTE_PREFIXES = ["https://", "http://", "ssh://", "git://", "git@"];

/**
 * Makes git itself refuse to push over a network. A CLI's own deny rule misses `sh -c "git push"`, and Codex has none.
 * Pushes to a folder still work, since a project's tests may make them.
 */
export function noPushEnvironment(env: Environment): Record<string, string> {
  const rules = REMOTE_PREFIXES.map((prefix) => `'url.arc-forbids-push://.pushInsteadOf=${prefix}'`);
  return { GIT_CONFIG_PARAMETERS: [env.GIT_CONFIG_PARAMETERS, ...rules].filter(Boolean).join(" ") };
}

/** A CLI would run a prompt that starts with `/` or `!` as a command of its own. */
export function asPlainText(prompt: string): string {
  return /^\s*[/!]/.test(prompt) ? `Task:\n\n${prompt}` : prompt;
}

/** The user's arguments without some flags: `switches` stand alone, and `options` take a value. */
export function withoutFlags(args: string[], switches: string[], options: string[]): string[] {
  const isDropped = (arg: string, index: number): boolean =>
    switches.includes(arg) || options.includes(arg.split("=")[0] ?? "") || options.includes(args[index - 1] ?? "");
  return args.filter((arg, index) => !isDropped(arg, index));
}
