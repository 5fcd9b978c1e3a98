import { execFileSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { afterAll, expect } from "vitest";
import { readChanges } from "../../../src/git/changes.ts";
import { Git } from "../../../src/git/git.ts";
import { checkGuards } from "../../../src/verify/guards/index.ts";

/** Null deletes a file. */
export type Files = Record<string, string | null>;

const root = fs.mkdtempSync(path.join(os.tmpdir(), "arc-guards-"));
execFileSync("git", ["init", "--quiet", "--bare", root]);
afterAll(() => fs.rmSync(root, { recursive: true, force: true }));
let made = 0;

export const BLANK_STORY = {
  title: "Add a discount",
  description: "",
  implementationNotes: [],
  acceptanceCriteria: [],
  files: [],
  allow: [],
  preservationConstraints: [],
  feedback: [],
};

/** Commits `files`, then `edits` on top of them, and reads the difference as ARC does. */
export function changesOf(files: Files, edits: Files) {
  const ref = `refs/heads/change-${++made}`;
  const entry = ([file, text]) =>
    text === null ? `D ${file}\n` : `M 644 inline ${file}\ndata ${Buffer.byteLength(text)}\n${text}\n`;
  const commit = (content: Files) =>
    `commit ${ref}\ncommitter Tester <tester@example.com> 0 +0000\ndata 0\n${Object.entries(content).map(entry).join("")}\n`;
  execFileSync("git", ["fast-import", "--quiet"], { cwd: root, input: commit(files) + commit(edits) });
  return readChanges(new Git(root), `${ref}^`, ref);
}

export async function guard(
  files: Files,
  edits: Files,
  { story = {}, commands = [] as unknown[], gates = [] as string[] } = {},
) {
  return checkGuards({
    changes: await changesOf(files, edits),
    story: { ...BLANK_STORY, ...story },
    commands: [...gates, ...commands],
    gates,
  });
}

export const CLEAN = { violations: [], waivers: [], violatedFiles: [] };

export const naming = (path: string) => expect.arrayContaining([expect.stringContaining(path)]);
