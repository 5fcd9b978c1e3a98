import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { findExecutable } from "../../../src/os/executable.ts";
import { ARC, Sandbox, story } from "../../support/sandbox.ts";

/** For each shell, a script that prints what it would offer for the line in $LINE. */
const ASK = {
  bash: `eval "$(arc completion bash)"
    read -ra COMP_WORDS <<< "$LINE"; [[ $LINE == *" " ]] && COMP_WORDS+=("")
    COMP_CWORD=$((\${#COMP_WORDS[@]} - 1)); _arc; for word in "\${COMPREPLY[@]}"; do eval "echo $word"; done`,
  // zsh's own helpers work only at a prompt, so these stand in for them.
  zsh: `compdef() {}; compadd() { shift; print -rl -- "$@" }; _describe() { print -rl -- \${items%%:*} }; _files() { ls }
    eval "$(arc completion zsh)"; words=("\${(@s: :)LINE}"); CURRENT=$#words; _arc`,
  fish: "arc completion fish > ~/.config/fish/completions/arc.fish; complete -C $LINE | cut -f1",
};

for (const [shell, script] of Object.entries(ASK)) {
  describe.skipIf(!findExecutable(shell))(shell, () => {
    test("completes commands, flags, choices, files, and story ids as they are", () => {
      const id = "$(touch ran)";
      const sandbox = new Sandbox({ stories: [story("S-1"), story(id)], tools: shell === "bash" ? [] : [shell] });
      fs.writeFileSync(sandbox.path("../bin/arc"), `#!/bin/sh\nexec node '${ARC}' "$@"\n`, { mode: 0o755 });
      sandbox.write("../.config/fish/completions/arc.fish", "");
      const offers = (LINE: string) =>
        execFileSync(shell, ["-c", script], {
          cwd: sandbox.root,
          env: { ...sandbox.env, LINE },
          encoding: "utf8",
        }).split("\n");
      expect(offers("arc ")).toEqual(expect.arrayContaining(["run", "resume", "metrics", "spec"]));
      expect(offers("arc spec t")).toContain("tests");
      expect(offers("arc metrics --c")).toEqual(expect.arrayContaining(["--csv", "--compare"]));
      expect(offers("arc logs --")).not.toContain("--csv");
      expect(offers("arc lint --as b")).toContain("backlog");
      expect(offers("arc metrics --compare ga")).toContain("gate.sh");
      expect(offers("arc logs ")).toEqual(expect.arrayContaining(["S-1", id]));
      expect(sandbox.has("ran")).toBe(false);
    });
  });
}

test("without a name the shell is the user's, and an unknown one is refused", async () => {
  const sandbox = new Sandbox({ env: { SHELL: "/bin/zsh" } });
  expect((await sandbox.arc(0, "completion")).stdout).toMatch(/^#compdef arc/);
  expect((await sandbox.arc(2, "completion", "csh")).stderr).toContain("bash, zsh, fish");
});
