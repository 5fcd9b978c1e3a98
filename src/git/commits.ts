import type { Git } from "./git.ts";

interface Person {
  name: string;
  email: string;
  /** Seconds and the time zone, as git stores them. */
  date: string;
}

export interface Commit {
  id: string;
  tree: string;
  parents: string[];
  author: Person;
  committer: Person;
  message: string;
}

const FIELDS = ["%H", "%T", "%P", "%an", "%ae", "%ad", "%cn", "%ce", "%cd", "%B"];

/** The commits that `git log` selects, each after its parents. */
export async function readCommits(git: Git, ...selection: string[]): Promise<Commit[]> {
  const log = ["log", "-z", "--topo-order", "--reverse", "--no-show-signature", "--encoding=UTF-8", "--date=raw"];
  const values = (await git.raw(...log, `--format=${FIELDS.join("%x00")}`, ...selection, "--")).split("\0");
  return Array.from({ length: Math.floor(values.length / FIELDS.length) }, (_, index) => {
    const at = (field: number): string => values[index * FIELDS.length + field] ?? "";
    const person = (first: number): Person => ({ name: at(first), email: at(first + 1), date: at(first + 2) });
    const parents = at(2).split(" ").filter(Boolean);
    return { id: at(0), tree: at(1), parents, author: person(3), committer: person(6), message: at(9) };
  });
}

/** Stores a commit, on no branch and without hooks. A signed one has the user as its committer, since the key is theirs. */
export function writeCommit(git: Git, commit: Omit<Commit, "id">, { signs }: { signs: boolean }): Promise<string> {
  const { tree, parents, author, committer, message } = commit;
  const env = {
    GIT_AUTHOR_NAME: author.name,
    GIT_AUTHOR_EMAIL: author.email,
    GIT_AUTHOR_DATE: `@${author.date}`,
    GIT_COMMITTER_DATE: `@${committer.date}`,
    ...(!signs && { GIT_COMMITTER_NAME: committer.name, GIT_COMMITTER_EMAIL: committer.email }),
  };
  const flags = [signs ? "--gpg-sign" : "--no-gpg-sign", ...parents.flatMap((parent) => ["-p", parent])];
  return git
    .with({ env, input: message, usesTerminal: signs })
    .run("-c", "i18n.commitEncoding=UTF-8", "commit-tree", ...flags, tree);
}

export async function signsCommits(git: Git): Promise<boolean> {
  return (await git.ask("config", "--type=bool", "commit.gpgSign")) === "true";
}
