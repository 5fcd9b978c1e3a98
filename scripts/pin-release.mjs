// Records what the built CLI stores and offers as test/compat/fixtures/<name>/.
import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { startVitest } from "vitest/node";

const [name = ""] = process.argv.slice(2);
if (!/^v\d[\w.]*$/.test(name) || existsSync(new URL(`../test/compat/fixtures/${name}`, import.meta.url))) {
  console.error("Give a release that is not pinned yet: node scripts/pin-release.mjs v2");
  process.exit(2);
}

// The sandbox works only inside a test.
const recorder = fileURLToPath(new URL("../test/compat/record.ts", import.meta.url));
await startVitest("test", [], {
  config: false,
  watch: false,
  include: [recorder],
  env: { RELEASE: name },
  testTimeout: 120_000,
});
