import { spawn } from "node:child_process";
import { markEnvironment } from "../process-tree.ts";
import type { StartedProcess } from "./start.ts";

// `read` returns when its input closes, which the system sees to even when ARC is killed.
const END_GROUP = 'read -r _; kill -s TERM -- "-$1" && sleep 2; kill -s KILL -- "-$1"';

/** Has a process and its group ended if ARC dies first. The shell that sees to it has its mark, and so is stopped with it. */
export function endWithArc({ child, mark }: StartedProcess): void {
  if (process.platform === "win32") return;
  const shell = spawn("/bin/sh", ["-c", END_GROUP, "arc", String(child.pid)], {
    cwd: "/",
    stdio: ["pipe", "ignore", "ignore"],
    env: { PATH: process.env.PATH, ...markEnvironment(mark) },
    detached: true,
  });
  shell.on("error", () => {}).unref();
}
