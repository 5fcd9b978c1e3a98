import { codeOf } from "../text/errors.ts";
import { procSource } from "./processes/proc.ts";
import { psSource } from "./processes/ps.ts";
import type { ProcessEntry, ProcessSource } from "./processes/source.ts";

/** The living processes; with `since`, at least those that started no earlier than that one. Undefined when it cannot tell. */
export function listProcesses(since?: number): ProcessEntry[] | undefined {
  return source()?.list(since);
}

/** Tells a process from a later one with the same pid. Undefined when it is not alive, and empty when it cannot tell. */
export function processIdentity(pid: number): string | undefined {
  const state = exists(pid) ? source()?.state(pid) : undefined;
  if (state) return state.hasEnded ? undefined : state.identity;
  return exists(pid) ? "" : undefined;
}

/** False only when it is certain that the process with this identity has ended. */
export function mayBeAlive(pid: number, identity: string): boolean {
  const now = processIdentity(pid);
  return now !== undefined && (now === identity || now === "" || identity === "");
}

/** False only when it is certain that no process of this program works in the folder, or below it. */
export function mayBeAtWork(program: string, folder: string): boolean {
  const isThere = (pid: number): boolean => {
    const own = source()?.folder(pid);
    return own === undefined ? processIdentity(pid) !== undefined : `${own}/`.startsWith(`${folder}/`);
  };
  return listProcesses()?.some(({ name, pid }) => name === program && isThere(pid)) ?? true;
}

// The variable lets the tests take the path of macOS on Linux.
function source(): ProcessSource | undefined {
  if (process.platform === "win32") return undefined;
  return process.platform === "linux" && process.env.ARC_PROCESS_SOURCE !== "ps" ? procSource : psSource;
}

function exists(pid: number): boolean {
  try {
    return pid > 0 && process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === "EPERM";
  }
}
