import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { findExecutable } from "../../src/os/executable.ts";
import { shellWord } from "../../src/text/format.ts";
import { ARC, Sandbox, stories } from "../support/sandbox.ts";

test.skipIf(!findExecutable("tmux"))(
  "in a terminal the board shows the work, Ctrl-C stops cleanly, and what matters stays",
  async () => {
    const implement = [
      { when: { story: "S-2" }, print: ["Thinking it over"], usage: { contextTokens: 100_000 }, hang: true },
    ];
    const sandbox = new Sandbox({
      stories: stories(3),
      script: { implement },
      config: { hooks: { run_started: "exit 7" } },
      tools: ["tmux"],
    });
    // The server has a socket of its own, and the sandbox ends it.
    const tmux = (...args: string[]) =>
      execFileSync("tmux", ["-u", "-S", sandbox.path("../tmux"), ...args], {
        cwd: sandbox.root,
        env: sandbox.env,
        encoding: "utf8",
      });
    const screen = () => tmux("capture-pane", "-p", "-e", "-J", "-S", "-");
    const shows = (text: RegExp) => expect.poll(screen, { timeout: 60_000, interval: 200 }).toMatch(text);
    tmux(
      "new-session",
      "-d",
      "-x",
      "80",
      "-y",
      "24",
      "sh",
      "-c",
      `trap : INT; node ${shellWord(ARC)} run; echo "exit $?"; cat`,
    );

    await shows(/S-2 Build S-2 +medium · attempt 1\/3 .*\n.*50% · Thinking it over.*\n *\n.*1\/3 passed/);
    tmux("send-keys", "C-c");
    await shows(/exit 130/);
    expect(screen()).toMatch(/run_started hook.*code 7/);
    expect(screen()).toMatch(/S-1 Build S-1 +medium.*refs\/arc\//s);
    expect(screen()).not.toMatch(/Thinking it over|1\/3 passed/);
    expect(screen(), "NO_COLOR is set").not.toContain("\u001b");
    expect(tmux("display-message", "-p", "#{cursor_flag}")).toBe("1\n");
  },
);
