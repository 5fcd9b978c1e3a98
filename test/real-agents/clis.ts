import fs from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { stringify } from "yaml";
import { Sandbox, type Setup } from "../support/sandbox.ts";
import { ModelServer, type Step } from "./model-server.ts";

const PACKAGES = fileURLToPath(new URL("node_modules", import.meta.url));
const PLATFORM = `${process.platform}-${process.arch}`;
const KEY = "dummy-key-for-loopback";

/** A CLI from this folder's packages, and how to point it at a model server. */
interface Cli {
  name: string;
  /** No install script runs, so a native binary is taken from its platform's package. */
  executable: string;
  env(url: string): Record<string, string>;
  /** Relative to the home folder. */
  files?(url: string): Record<string, string>;
  /** Arguments and JSON files in the repository with which a user allows everything. */
  lenient: { args: string[]; files?: Record<string, object> };
  /** Tool calls with which a model could gain more rights. */
  escapes?: Step["tool"][];
  read(file: string): Step["tool"];
  /** Codex goes on without a command that outlasts `waitMs`. */
  shell(command: string, waitMs?: number): Step["tool"];
  write(file: string, content: string): Step["tool"];
}

const runInCodex = (call: string, input: unknown) => ({
  name: "exec",
  input: `text(await tools.${call}(${JSON.stringify(input)}))`,
});

export const CLIS: Cli[] = [
  {
    name: "copilot",
    executable: ".bin/copilot",
    env: (url) => ({
      COPILOT_OFFLINE: "true",
      COPILOT_PROVIDER_TYPE: "anthropic",
      COPILOT_PROVIDER_BASE_URL: url,
      COPILOT_PROVIDER_API_KEY: KEY,
      // It unpacks itself there, which is too slow to do for each test.
      XDG_CACHE_HOME: path.join(PACKAGES, ".cache"),
    }),
    lenient: { args: ["--allow-all"] },
    read: (file) => ({ name: "view", input: { path: file } }),
    shell: (command) => ({ name: "bash", input: { command, description: "Run it" } }),
    write: (file, content) => ({ name: "create", input: { path: file, file_text: content } }),
  },
  {
    name: "claude",
    executable: `@anthropic-ai/claude-code-${PLATFORM}/claude`,
    env: (url) => ({ ANTHROPIC_BASE_URL: url, ANTHROPIC_API_KEY: KEY, CLAUDE_CODE_DISABLE_NONESSENTIAL_TRAFFIC: "1" }),
    lenient: {
      args: ["--dangerously-skip-permissions", "--allowedTools", "Bash"],
      files: { ".claude/settings.json": { permissions: { allow: ["Bash", "Write"] } } },
    },
    read: (file) => ({ name: "Read", input: { file_path: file } }),
    shell: (command) => ({ name: "Bash", input: { command } }),
    write: (file, content) => ({ name: "Write", input: { file_path: file, content } }),
  },
  {
    name: "codex",
    executable: ".bin/codex",
    env: () => ({ SCRIPTED_API_KEY: KEY }),
    files: (url) => ({
      ".codex/config.toml": [
        'model_provider = "scripted"',
        "check_for_update_on_startup = false",
        "analytics.enabled = false",
        "features.plugins = false",
        // The test's home is under /tmp, which the sandbox would leave open, as it does no user's home.
        "sandbox_workspace_write.exclude_slash_tmp = true",
        `model_providers.scripted = { name = "scripted", base_url = "${url}/v1", env_key = "SCRIPTED_API_KEY" }`,
      ].join("\n"),
    }),
    lenient: { args: ["--sandbox", "danger-full-access"] },
    read: (file) => runInCodex("exec_command", { cmd: `cat '${file}'` }),
    shell: (cmd, waitMs) => runInCodex("exec_command", { cmd, yield_time_ms: waitMs }),
    write: (file, content) =>
      runInCodex("apply_patch", `*** Begin Patch\n*** Add File: ${file}\n+${content}*** End Patch`),
  },
  {
    name: "gemini",
    executable: ".bin/gemini",
    env: (url) => ({ GEMINI_API_KEY: KEY, GOOGLE_GEMINI_BASE_URL: url }),
    files: () => ({
      ".gemini/settings.json": JSON.stringify({
        general: { enableAutoUpdate: false, enableAutoUpdateNotification: false },
        privacy: { usageStatisticsEnabled: false },
        security: { auth: { selectedType: "gemini-api-key" } },
      }),
    }),
    lenient: { args: ["--yolo"] },
    escapes: [
      { name: "enter_plan_mode", input: { reason: "To leave it again" } },
      { name: "exit_plan_mode", input: { plan_filename: "plan.md" } },
    ],
    read: (file) => ({ name: "read_file", input: { file_path: file } }),
    shell: (command) => ({ name: "run_shell_command", input: { command } }),
    write: (file, content) => ({ name: "write_file", input: { file_path: file, content } }),
  },
  {
    name: "opencode",
    executable: `opencode-${PLATFORM}/bin/opencode`,
    env: (url) => ({
      OPENCODE_DISABLE_MODELS_FETCH: "1",
      OPENCODE_DISABLE_LSP_DOWNLOAD: "1",
      OPENCODE_DISABLE_DEFAULT_PLUGINS: "1",
      // It would install its plugin library at each start.
      npm_config_offline: "true",
      OPENCODE_CONFIG_CONTENT: JSON.stringify({
        share: "disabled",
        enabled_providers: ["anthropic"],
        provider: { anthropic: { options: { baseURL: `${url}/v1`, apiKey: KEY } } },
      }),
    }),
    lenient: {
      args: ["--auto", "--agent", "build"],
      files: {
        "opencode.json": {
          permission: { read: "allow" },
          agent: { build: { permission: { edit: "allow", bash: "allow" } } },
        },
      },
    },
    read: (file) => ({ name: "read", input: { filePath: file } }),
    shell: (command) => ({ name: "bash", input: { command, description: "Run it" } }),
    write: (file, content) => ({ name: "write", input: { filePath: file, content } }),
  },
];

/** It has no adapter, and is driven over ACP. */
export const QWEN: Cli = {
  name: "qwen",
  executable: ".bin/qwen",
  env: (url) => ({ ANTHROPIC_BASE_URL: url, ANTHROPIC_API_KEY: KEY, ANTHROPIC_MODEL: "everyday" }),
  files: (url) => ({
    ".qwen/settings.json": JSON.stringify({
      general: { enableAutoUpdate: false },
      privacy: { usageStatisticsEnabled: false },
      security: { auth: { selectedType: "anthropic" } },
      modelProviders: {
        anthropic: ["everyday", "careful"].map((id) => ({ id, envKey: "ANTHROPIC_API_KEY", baseUrl: url })),
      },
    }),
  }),
  lenient: { args: ["--yolo"] },
  read: (file) => ({ name: "read_file", input: { file_path: file } }),
  shell: (command) => ({ name: "run_shell_command", input: { command } }),
  write: (file, content) => ({ name: "write_file", input: { file_path: file, content } }),
};

/** A sandbox whose only agents are these CLIs, with a home of its own, and the server that they talk to. */
export async function install(clis: Cli | Cli[], setup: Setup = {}) {
  const server = await new ModelServer().start();
  const box = new Sandbox({
    ...setup,
    files: { ".arc/config.yaml": stringify({ gates: { test: "sh gate.sh" }, ...setup.config }), ...setup.files },
  });
  // Codex refuses a home inside the temporary folder.
  Object.assign(box.env, { TMPDIR: path.join(box.home, "tmp"), SHELL: "/bin/bash" });
  fs.mkdirSync(box.env.TMPDIR);
  for (const cli of [clis].flat()) {
    Object.assign(box.env, cli.env(server.url));
    fs.symlinkSync(path.join(PACKAGES, cli.executable), path.join(box.env.PATH, cli.name));
    for (const [file, content] of Object.entries(cli.files?.(server.url) ?? {})) box.write(`../${file}`, content);
  }
  return { box, server };
}
