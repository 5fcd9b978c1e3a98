import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Repository } from "../../git/repository.ts";
import type { Listener } from "../../journal/bus.ts";
import type { EventName } from "../../journal/events.ts";
import { FileFollower } from "../../os/file-follower.ts";
import { onInterrupt } from "../../os/interrupt.ts";
import { newRunLog } from "../../os/layout.ts";
import { ArcError, EXIT } from "../../text/errors.ts";
import { suggest } from "../../views/suggest.ts";
import { writeExcludes } from "../../workspace/excludes.ts";
import { print, printDiagnostic, printJson } from "../output.ts";

const POLL_MS = 50;
/** By any of these, the set-up and the baseline have held. */
const UNDER_WAY: EventName[] = ["story_started", "review_started", "run_waiting", "follow_started"];

/**
 * In the user's process, starts the same command in the background, and stays until that is under way or has ended.
 * In the background process, gives the listener that says when it is under way.
 */
export async function detach(
  repository: Repository,
  options: { json?: boolean; queue?: string },
): Promise<Listener | undefined> {
  if (process.env.ARC_DETACHED && process.send) {
    delete process.env.ARC_DETACHED;
    process.channel?.unref();
    return {
      onEvent: ({ event }) => void (UNDER_WAY.includes(event) && process.connected && process.send?.(event, () => {})),
    };
  }
  const log = newRunLog(repository.feature);
  const { pid, exitCode } = await startInBackground(repository, log, options.queue);
  const isRunning = exitCode === undefined;
  process.exitCode = exitCode ?? EXIT.ok;
  if (options.json) printJson({ name: repository.feature, running: isRunning, pid, log });
  else if (isRunning)
    print(
      `The run goes on in the background, as process ${pid}; you can close this terminal. It writes to ${log}.\n` +
        suggest("`arc watch` shows it, `arc status` sums it up, and `arc stop` ends it.", { name: repository.feature }),
    );
  return undefined;
}

async function startInBackground(
  repository: Repository,
  log: string,
  queue: string | undefined,
): Promise<{ pid: number | undefined; exitCode: number | undefined }> {
  const file = path.join(repository.root, log);
  writeExcludes(repository);
  fs.mkdirSync(path.dirname(file), { recursive: true });
  const output = fs.openSync(file, "a");
  const child = spawn(process.execPath, [...process.execArgv, ...process.argv.slice(1)], {
    detached: true,
    windowsHide: true,
    stdio: ["ignore", output, output, "ipc"],
    env: { ...process.env, ARC_DETACHED: "1", ARC_QUEUE: queue },
  });
  fs.closeSync(output);
  // Until the user is told that it runs on, Ctrl-C means the run.
  using _interrupts = onInterrupt(() => child.kill("SIGINT"));
  const lines = new FileFollower(() => file, printDiagnostic, "start");
  const outcome = Promise.race([
    once(child, "message").then(() => "under way"),
    once(child, "exit").then(() => "ended"),
  ]);
  while (!(await Promise.race([outcome, sleep(POLL_MS)]))) lines.catchUp();
  lines.catchUp();
  if ((await outcome) === "under way") {
    if (child.connected) child.disconnect();
    child.unref();
    return { pid: child.pid, exitCode: undefined };
  }
  if (child.exitCode === null)
    throw new ArcError(`The run was ended by ${child.signalCode} before it was under way. See ${log}.`);
  return { pid: child.pid, exitCode: child.exitCode };
}
