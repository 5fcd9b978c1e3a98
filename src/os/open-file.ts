import { spawn } from "node:child_process";
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { messageOf } from "../text/errors.ts";
import { findExecutable } from "./executable.ts";

const OPENERS: Partial<Record<NodeJS.Platform, string[]>> = { darwin: ["open"], win32: ["explorer"] };
// Some openers stay for as long as the browser that they start.
const WAIT_MS = 2000;

/** Opens a file, given by its absolute path, as a double click would. Gives the reason if it cannot. */
export async function openFile(file: string): Promise<string | undefined> {
  const names = OPENERS[process.platform] ?? ["xdg-open", "wslview"];
  const opener = [...names, process.env.BROWSER].map((name) => name && findExecutable(name)).find(Boolean);
  if (!opener) return `${names[0]} is not on PATH`;
  const child = spawn(opener, [file], { detached: true, stdio: "ignore" });
  const ended = once(child, "exit").then(
    // Explorer exits with 1 even when it has opened the file.
    ([code]) =>
      code === 0 || process.platform === "win32" ? undefined : `${opener} exited with ${code ?? "a signal"}`,
    messageOf,
  );
  const fault = await Promise.race([ended, sleep(WAIT_MS, undefined, { ref: false })]);
  child.unref();
  return fault;
}
