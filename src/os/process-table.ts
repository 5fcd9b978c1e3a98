import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { orUndefined } from "../text/errors.ts";

export interface ProcessEntry {
  pid: number;
  parent: number;
  /** The process group, and on Linux the session. */
  groups: number[];
  name: string;
  environment(): string;
}

const FEW_PIDS = 200;
const hasProc = process.platform === "linux";

/** The living processes; with `since`, at least those that started no earlier than that one. Empty on Windows. */
export function listProcesses(since?: number): ProcessEntry[] {
  if (hasProc) return candidatePids(since).flatMap(readProcEntry);
  return process.platform === "win32" ? [] : readPsEntries();
}

/** Tells a process from a later one with the same pid. Undefined when it is not alive. */
export function processIdentity(pid: number): string | undefined {
  if (hasProc) {
    const started = readStat(pid)?.fields[19];
    return started && `${readProc("sys/kernel/random/boot_id").trim()} ${started}`;
  }
  try {
    process.kill(pid, 0);
    return process.platform === "win32" ? "alive" : ps(["-o", "lstart=", "-p", String(pid)]).trim();
  } catch {
    return undefined;
  }
}

/** A process's working folder, where the system tells it. */
export function folderOfProcess(pid: number): string | undefined {
  return orUndefined(() => fs.readlinkSync(`/proc/${pid}/cwd`));
}

// Pids rise until they wrap around, so few need a look after a short command.
function candidatePids(since: number | undefined): number[] {
  const newest = Number(readProc("loadavg").trim().split(" ").at(-1));
  const hasWrapped = since === undefined || !(newest >= since);
  if (!hasWrapped && newest - since < FEW_PIDS) {
    return Array.from({ length: newest - since + 1 }, (_, index) => since + index).filter((pid) =>
      fs.existsSync(`/proc/${pid}`),
    );
  }
  return fs.readdirSync("/proc").map(Number).filter(Number.isInteger);
}

function readProcEntry(pid: number): ProcessEntry[] {
  const stat = readStat(pid);
  if (!stat) return [];
  const [parent = 0, ...groups] = stat.fields.slice(1, 4).map(Number);
  return [{ pid, parent, groups, name: stat.name, environment: () => readProc(`${pid}/environ`) }];
}

function readStat(pid: number): { name: string; fields: string[] } | undefined {
  const [, name = "", rest] = /^\d+ \((.*)\) (.*)/s.exec(readProc(`${pid}/stat`)) ?? [];
  return rest === undefined || rest.startsWith("Z") ? undefined : { name, fields: rest.split(" ") };
}

/** Empty when the process has ended, or belongs to another user. */
function readProc(file: string): string {
  return orUndefined(() => fs.readFileSync(`/proc/${file}`, "utf8")) ?? "";
}

function readPsEntries(): ProcessEntry[] {
  const table = ps(["-axEww", "-o", "pid=,ppid=,pgid=,stat=,command="]);
  return [...table.matchAll(/^ *(\d+) +(\d+) +(\d+) +[^Z ]\S* +(?:\S*\/)?(\S+).*$/gm)].map(
    ([line, pid, parent, group, name = ""]) => ({
      pid: Number(pid),
      parent: Number(parent),
      groups: [Number(group)],
      name,
      environment: () => line,
    }),
  );
}

function ps(args: string[]): string {
  return execFileSync("ps", args, {
    encoding: "latin1",
    maxBuffer: 256 * 1024 * 1024,
    env: { ...process.env, LC_ALL: "C", TZ: "UTC" },
  });
}
