import { spawn } from "node:child_process";
import { findExecutable } from "./executable.ts";
import { markEnvironment, OWN_MARK } from "./process-tree.ts";

/** Each keeps the machine awake for as long as the command behind it runs. */
const KEEPERS = [
  { program: "caffeinate", args: ["-i"] },
  { program: "systemd-inhibit", args: ["--what=idle:sleep", "--who=ARC", "--why=A run is at work"] },
];

/** Keeps the machine awake until it is disposed, where the system offers that. A refusal, as in a container, is no fault. */
export function keepAwake(): Disposable {
  const keeper = KEEPERS.find(({ program }) => findExecutable(program));
  // `cat` ends when its input closes, so even a killed ARC lets the machine sleep again.
  const child =
    keeper &&
    spawn(keeper.program, [...keeper.args, "cat"], {
      stdio: ["pipe", "ignore", "ignore"],
      env: { ...process.env, ...markEnvironment(`${OWN_MARK}.awake.`) },
      detached: true,
    });
  child?.on("error", () => {}).unref();
  return { [Symbol.dispose]: () => child?.stdin?.destroy() };
}
