import { randomUUID } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import type { Repository } from "../git/repository.ts";
import type { Bundle } from "./queue/messages.ts";

const HAVES = 200;

/** Commits that a sender need not send: the newest of this clone, and its HEAD. */
export async function listHaves({ git }: Repository): Promise<string[]> {
  const newest = await git.run("rev-list", `--max-count=${HAVES}`, "--exclude=refs/arc/*", "--all");
  return [...newest.split("\n"), (await git.resolve("HEAD")) ?? ""].filter(Boolean);
}

/** Bundles a commit with all that it needs, less what `haves` reach. The commit itself must not be among them. */
export async function pack(repository: Repository, commit: string, haves: readonly string[]): Promise<Bundle> {
  const { git } = repository;
  const found = await git.with({ input: `${haves.join("\n")}\n` }).run("cat-file", "--batch-check");
  const known = [...found.matchAll(/^(\w+) commit /gm)].map(([, have]) => `^${have}`);
  // A bundle holds refs, not bare commits.
  const ref = `refs/arc-queue/${randomUUID()}`;
  await git.run("update-ref", ref, commit);
  try {
    return await withScratchFile(repository, async (file) => {
      await git.run("bundle", "create", "--quiet", file, ref, ...known);
      return { commit, bundle: fs.readFileSync(file, "base64") };
    });
  } finally {
    await git.run("update-ref", "-d", ref);
  }
}

/** Stores a bundle's objects, and gives its tree. It moves no ref, and throws unless the tree is whole and can be checked out. */
export async function unpack(repository: Repository, { commit, bundle }: Bundle): Promise<string> {
  const { git } = repository;
  await withScratchFile(repository, (file) => {
    fs.writeFileSync(file, bundle, "base64");
    return git.run("bundle", "unbundle", file);
  });
  const tree = await git.run("rev-parse", "--verify", `${commit}^{tree}`);
  await git.run("rev-list", "--objects", "--quiet", tree);
  await withScratchFile(repository, (file) => git.with({ env: { GIT_INDEX_FILE: file } }).run("read-tree", tree));
  return tree;
}

async function withScratchFile<T>({ stateDir }: Repository, use: (file: string) => Promise<T>): Promise<T> {
  const file = path.join(stateDir, `bundle-${randomUUID()}`);
  fs.mkdirSync(stateDir, { recursive: true });
  try {
    return await use(file);
  } finally {
    fs.rmSync(file, { force: true });
  }
}
