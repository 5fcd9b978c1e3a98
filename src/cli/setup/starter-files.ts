import fs from "node:fs";
import { stringify } from "yaml";
import { packagedFile } from "../../os/layout.ts";
import type { StarterGate } from "./starter-gates.ts";

/** What `arc init` found out about the repository and the machine. */
export interface Detected {
  stack: string[];
  gates: StarterGate[];
  setup: string | undefined;
  agents: string[];
}

/** What was not detected is left as a comment, so that ARC looks for it again at each run. */
export function starterConfig({ agents: [agent], gates, setup }: Detected): string {
  return `# Every key is optional.

# copilot, claude, codex, gemini, opencode, or an ACP agent such as qwen or goose. Default: the first that is installed.
${agent ? yaml({ agent }) : "# agent: copilot\n"}
# ARC runs these itself after each attempt, in order. A story passes only if they all do.
${gatesSection(gates)}
# Prepares a new worktree.
${setup ? yaml({ setup }) : "# setup: make install\n"}
# Stops a run, or one story, before it spends more than this.
# budget:
#   run: { tokens: 5000000, time: 8h }
#   story: { tokens: 500000 }

# Files that a story may not change, or only with your approval.
# paths:
#   never: ["vendor/**"]
#   askFirst: ["migrations/**"]
`;
}

function gatesSection(gates: StarterGate[]): string {
  const entryOf = ({ name, run, fix }: StarterGate): string => yaml({ [name]: fix ? { run, fix } : run });
  const lead = (start: string, text: string): string => text.replace(/^(?=.)/gm, start);
  if (gates.every(({ fault }) => fault))
    return lead("# ", `gates:\n${lead("  ", `${gates.map(entryOf).join("")}test: make test\n`)}`);
  const entries = gates.map((gate) => lead(gate.fault ? "  # " : "  ", entryOf(gate)));
  const note = gates.some(({ fix }) => fix)
    ? "# When one fails, its `fix` mends the story's own files, which costs no attempt.\n"
    : "";
  return `${note}gates:\n${entries.join("")}`;
}

function yaml(value: object): string {
  return stringify(value, { lineWidth: 0 });
}

/** The example manual, with the prompts for the stack and the commands answered. */
export function starterManual({ stack, gates, setup }: Detected): string {
  const commands = [...(setup ? [{ name: "setup", run: setup }] : []), ...gates.filter(({ fault }) => !fault)];
  const answers: Record<string, string | undefined> = {
    Stack: stack.join(", "),
    Commands: commands.map(({ name, run }) => `- ${name}: \`${run}\``).join("\n"),
  };
  return fs
    .readFileSync(packagedFile("COPILOT.md.example"), "utf8")
    .replace(/^## (\w+)\s+<!--.*-->/gm, (section, title: string) =>
      answers[title] ? `## ${title}\n\n${answers[title]}` : section,
    );
}
