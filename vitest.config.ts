import { defineConfig } from "vitest/config";

const slow = { testTimeout: 300_000, hookTimeout: 120_000, fileParallelism: false };

export default defineConfig({
  test: {
    // The tests mostly wait for other processes.
    maxWorkers: "100%",
    projects: [
      {
        test: {
          name: "core",
          include: ["test/**/*.test.ts"],
          exclude: [
            "test/real-agents/**",
            "test/queue/**",
            "test/browser/**",
            "test/runners/**",
            "test/corpus/**",
            "test/gh/**",
          ],
          testTimeout: 120_000,
        },
      },
      {
        test: {
          name: "ps",
          include: [
            "test/os/processes.test.ts",
            "test/git/lock*.test.ts",
            "test/run/overnight.test.ts",
            "test/agents/acp/processes.test.ts",
          ],
          env: { ARC_PROCESS_SOURCE: "ps" },
          testTimeout: 120_000,
        },
      },
      { test: { name: "agents", include: ["test/real-agents/*.test.ts"], ...slow } },
      { test: { name: "browser", include: ["test/browser/*.test.ts"], ...slow } },
      { test: { name: "runners", include: ["test/runners/*.test.ts"], ...slow, fileParallelism: true } },
      { test: { name: "corpus", include: ["test/corpus/*.test.ts"], ...slow, fileParallelism: true } },
      { test: { name: "gh", include: ["test/gh/*.test.ts"], ...slow, fileParallelism: true } },
      { test: { name: "queue", include: ["test/queue/*.test.ts"], ...slow, fileParallelism: true } },
    ],
  },
});
