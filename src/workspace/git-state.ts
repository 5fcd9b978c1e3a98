import fs from "node:fs";
import path from "node:path";
import type { Repository } from "../git/repository.ts";
import { usesReftable } from "../git/repository.ts";
import { COMMIT_HOOKS } from "./commit.ts";
import { readReflog } from "./git-repairs.ts";

export interface StashEntry {
  commit: string;
  message: string;
}

/** What an agent could change in git, outside the working tree. */
interface GitState {
  /** Oldest first. */
  stash: StashEntry[];
  defaultTip: string | undefined;
  /** The repository's own hooks, and the lines of its config that set hooks, signing and the author. */
  commitSettings: string[];
}

const SETTINGS = String.raw`^(core\.hookspath|commit\.gpgsign|user\.(name|email|signingkey)|hook\..*)$`;
const answers = new Map<string, { stamp: string; answer: unknown }>();

export async function readGitState(repository: Repository, defaultRef: string | undefined): Promise<GitState> {
  const { git, commonDir } = repository;
  const [stash, defaultTip, config] = await Promise.all([
    askIfChanged(repository, "logs/refs/stash", () => readReflog(git, "refs/stash")),
    defaultRef && askIfChanged(repository, `logs/${defaultRef}`, () => git.resolve(defaultRef)),
    askIfChanged(repository, "config", () => git.ask("config", "--local", "--get-regexp", SETTINGS)),
  ]);
  const hooks = COMMIT_HOOKS.map((hook) => `hooks/${hook}`).filter((hook) => fs.existsSync(path.join(commonDir, hook)));
  return { stash: stash.toReversed(), defaultTip, commitSettings: [...(config?.split("\n") ?? []), ...hooks] };
}

// This is asked around every call of an agent. Where git keeps the answer in a file, that file's stamp tells when to ask again.
async function askIfChanged<T>(repository: Repository, name: string, ask: () => Promise<T>): Promise<T> {
  if (usesReftable(repository)) return ask();
  const file = path.join(repository.commonDir, name);
  const stats = fs.statSync(file, { throwIfNoEntry: false });
  const stamp = `${stats?.ino} ${stats?.size} ${stats?.mtimeMs}`;
  const known = answers.get(file);
  const answer = known?.stamp === stamp ? (known.answer as T) : await ask();
  answers.set(file, { stamp, answer });
  return answer;
}
