import { spawn } from "node:child_process";
import { markEnvironment } from "../process-tree.ts";
import type { StartedProcess } from "./start.ts";

// `read` returns when its input closes, which the system sees to even when ARC is killed.
const END_GROUP = 'read -r _; kill -s TERM -- "-$1" && sleep 2; kill -s KILL -- "-$1"';

/** Has a process and its group ended if ARC dies first. */
export function endWithArc({ child, mark, exited }: StartedProcess): void {
  if (process.platform === "win32") return;
  const shell = spawn("/bin/sh", ["-c", END_GROUP, "arc", String(child.pid)], {
    cwd: "/",
    stdio: ["pipe", "ignore", "ignore"],
    env: { PATH: process.env.PATH, ...markEnvironment(mark) },
    detached: true,
  });
  shell.on("error", () => {}).unref();
  // From then on, a stranger may get the group's id.
  void exited.then(() => shell.kill("SIGKILL"));
}
