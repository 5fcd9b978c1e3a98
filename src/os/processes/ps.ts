import { execFileSync } from "node:child_process";
import { orUndefined } from "../../text/errors.ts";
import type { ProcessEntry, ProcessSource } from "./source.ts";

const ANSWER_MS = 10_000;
const WITH_ENVIRONMENT = process.platform === "darwin" ? "-axEww" : "axeww";

/** `ps` and `lsof`, for systems without `/proc`. */
export const psSource: ProcessSource = {
  list,
  state(pid) {
    const [, state, identity] = /^\s*(\S+)\s+(\S.*\S)/.exec(ask("ps", "-o", "stat=,lstart=", "-p", `${pid}`)) ?? [];
    return state && identity ? { identity, hasEnded: state.startsWith("Z") } : undefined;
  },
  // A name with an escape in it, or with lsof's reason for not knowing it, is not the folder's.
  folder: (pid) => /^n(\/[^\\^(\n]*)$/m.exec(ask("lsof", "-a", "-p", `${pid}`, "-d", "cwd", "-Fn"))?.[1],
};

function list(): ProcessEntry[] | undefined {
  // The name comes last and apart from the command, since either may hold spaces.
  const table = ask("ps", "-A", "-o", "pid=,ppid=,pgid=,stat=,ucomm=");
  let commands: Map<string | undefined, string> | undefined;
  const entries = [...table.matchAll(/^ *(\d+) +(\d+) +(\d+) +[^Z ]\S* +(.*)$/gm)].map(
    ([, pid, parent, group, name = ""]): ProcessEntry => ({
      pid: Number(pid),
      parent: Number(parent),
      groups: [Number(group)],
      name: name.trim(),
      environment() {
        commands ??= readCommands();
        return commands.get(pid) ?? "";
      },
    }),
  );
  return entries.some(({ pid }) => pid === process.pid) ? entries : undefined;
}

/** Each process's arguments and variables, by its pid. */
function readCommands(): Map<string | undefined, string> {
  const table = ask("ps", WITH_ENVIRONMENT, "-o", "pid=,command=");
  return new Map([...table.matchAll(/^ *(\d+) .*$/gm)].map(([line, pid]) => [pid, line]));
}

/** Empty when the program is missing or fails. */
function ask(program: string, ...args: string[]): string {
  const output = orUndefined(() =>
    execFileSync(program, args, {
      encoding: "utf8",
      stdio: ["ignore", "pipe", "ignore"],
      timeout: ANSWER_MS,
      maxBuffer: 256 * 1024 * 1024,
      // With a mark, it could find itself in every look for what is left.
      env: { ...process.env, LC_ALL: "C", TZ: "UTC", ARC_PROCESS_MARK: undefined },
    }),
  );
  return output ?? "";
}
