import fs from "node:fs";
import { orUndefined } from "../../text/errors.ts";
import type { ProcessEntry, ProcessSource } from "./source.ts";

const FEW_PIDS = 200;
/** The kernel's flag of a process that is exiting, and may have given up its folder already. */
const EXITING = 0x4;

/** Linux's `/proc`. */
export const procSource: ProcessSource = {
  list: (since) => (readStat(process.pid) ? candidatePids(since).flatMap(readEntry) : undefined),
  state(pid) {
    const stat = readStat(pid);
    const boot = readProc("sys/kernel/random/boot_id").trim();
    const isExiting = (Number(stat?.fields[6]) & EXITING) !== 0;
    return stat && { identity: `${boot} ${stat.fields[19]}`, hasEnded: stat.hasEnded || isExiting };
  },
  folder: (pid) => orUndefined(() => fs.readlinkSync(`/proc/${pid}/cwd`)),
};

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

function readEntry(pid: number): ProcessEntry[] {
  const stat = readStat(pid);
  if (!stat || stat.hasEnded) return [];
  const [parent = 0, ...groups] = stat.fields.slice(1, 4).map(Number);
  return [{ pid, parent, groups, name: stat.name, environment: () => readProc(`${pid}/environ`) }];
}

function readStat(pid: number): { name: string; fields: string[]; hasEnded: boolean } | undefined {
  const [, name = "", rest] = /^\d+ \((.*)\) (.*)/s.exec(readProc(`${pid}/stat`)) ?? [];
  return rest === undefined ? undefined : { name, fields: rest.split(" "), hasEnded: rest.startsWith("Z") };
}

/** Empty when the process has ended, or belongs to another user. */
function readProc(file: string): string {
  return orUndefined(() => fs.readFileSync(`/proc/${file}`, "utf8")) ?? "";
}
