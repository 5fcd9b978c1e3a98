// Replays a repository's history through the guards, to see how much honest work they would refuse or flag.
// Each commit stands for a story that waives nothing. It reads the repository, and runs none of its commands.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { parseArgs } from "node:util";
import { build } from "esbuild";

const USAGE = "Usage: node scripts/replay-guards.mjs [REPOSITORY] [--commits N] [--gate COMMAND]...";
const STORY = {
  title: "",
  description: "",
  implementationNotes: [],
  acceptanceCriteria: [],
  feedback: [],
  files: [],
  allow: [],
  preservationConstraints: [],
};

try {
  await replay();
} catch (error) {
  console.error(`${error.message}\n${USAGE}`);
  process.exitCode = 2;
}

async function replay() {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: { commits: { type: "string", default: "1000" }, gate: { type: "string", multiple: true } },
  });
  if (!/^[1-9]\d*$/.test(values.commits)) throw new Error("--commits takes a positive whole number.");
  const { Git, checkGuards, detectGates, flagsInDiff, readChanges } = await loadSource();
  const git = new Git(path.resolve(positionals[0] ?? "."));
  const commands = values.gate ?? Object.values(detectGates(git.root));
  console.log(`Gates: ${commands.join("; ") || "none"}`);

  const only = ["--no-merges", "--min-parents=1", `--max-count=${values.commits}`];
  const commits = await git.list("log", "-z", "--reverse", "--format=%h %s", ...only);
  const counts = { refused: 0, waived: 0, suppression: 0, test_detection: 0 };
  for (const commit of commits) {
    const [hash] = commit.split(" ");
    const changes = await readChanges(git, `${hash}^`, hash);
    const { violations, waivers } = await checkGuards({ changes, story: STORY, commands, gates: commands });
    const flags = await flagsInDiff(changes);
    if (violations.length > 0) counts.refused++;
    else if (waivers.length > 0) counts.waived++;
    for (const kind of new Set(flags.map((flag) => flag.kind))) counts[kind]++;
    const lines = [
      ...violations,
      ...waivers.map((text) => `Waiver: ${text}`),
      ...flags.map(({ text }) => `Flag: ${text}`),
    ];
    if (lines.length > 0) console.log(["", commit, ...lines.map((line) => `  ${line}`)].join("\n"));
  }
  console.log(`\nRefused ${counts.refused} of ${commits.length} commits. Passed ${counts.waived} with a waiver.`);
  console.log(`Flagged ${counts.suppression} for a suppression, and ${counts.test_detection} for test detection.`);
}

// The package exports no internals, so they are bundled from the source.
async function loadSource() {
  const folder = mkdtempSync(path.join(tmpdir(), "arc-replay-"));
  const outfile = path.join(folder, "guards.cjs");
  const modules = ["project/detect", "git/changes", "git/git", "verify/guards/index", "verify/guards/flags/diff-flags"];
  try {
    await build({
      stdin: {
        contents: modules.map((module) => `export * from "./${module}.ts";`).join("\n"),
        resolveDir: fileURLToPath(new URL("../src", import.meta.url)),
      },
      outfile,
      bundle: true,
      platform: "node",
      // The CommonJS build of jsonc-parser cannot be bundled.
      mainFields: ["module", "main"],
      logLevel: "error",
    });
    return (await import(pathToFileURL(outfile).href)).default;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
