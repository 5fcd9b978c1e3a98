export interface Preset {
  title: string;
  /** Its first word is looked for on PATH. ARC never downloads it. */
  command: [string, ...string[]];
  npmPackage?: string;
}

/** The agents that speak the Agent Client Protocol, in the order in which ARC looks for one. */
export const PRESETS: ReadonlyMap<string, Preset> = new Map(
  Object.entries<Preset>({
    qwen: { title: "Qwen Code", command: ["qwen", "--acp"], npmPackage: "@qwen-code/qwen-code" },
    cursor: { title: "Cursor", command: ["cursor-agent", "acp"] },
    cline: { title: "Cline", command: ["cline", "--acp"], npmPackage: "cline" },
    kilo: { title: "Kilo", command: ["kilo", "acp"], npmPackage: "@kilocode/cli" },
    kimi: { title: "Kimi", command: ["kimi", "acp"] },
    kiro: { title: "Kiro", command: ["kiro-cli", "acp"] },
    droid: { title: "Droid", command: ["droid", "exec", "--output-format", "acp-daemon"], npmPackage: "droid" },
    auggie: { title: "Auggie", command: ["auggie", "--acp"], npmPackage: "@augmentcode/auggie" },
    devin: { title: "Devin", command: ["devin", "acp"] },
    vibe: { title: "Mistral Vibe", command: ["vibe-acp"] },
    junie: { title: "Junie", command: ["junie", "--acp=true"] },
    pi: { title: "Pi", command: ["pi-acp"], npmPackage: "pi-acp" },
    // Late, since other programs have these two names as well.
    goose: { title: "Goose", command: ["goose", "acp"] },
    grok: { title: "Grok", command: ["grok", "agent", "stdio"], npmPackage: "@xai-official/grok" },
    "copilot-acp": { title: "Copilot", command: ["copilot", "--acp"], npmPackage: "@github/copilot" },
    "claude-acp": {
      title: "Claude Code",
      command: ["claude-agent-acp"],
      npmPackage: "@agentclientprotocol/claude-agent-acp",
    },
    "codex-acp": { title: "Codex", command: ["codex-acp"], npmPackage: "@agentclientprotocol/codex-acp" },
    "gemini-acp": {
      title: "Gemini CLI",
      command: ["gemini", "--acp", "--skip-trust"],
      npmPackage: "@google/gemini-cli",
    },
    "opencode-acp": { title: "OpenCode", command: ["opencode", "acp"], npmPackage: "opencode-ai" },
  }),
);
