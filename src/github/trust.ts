import * as z from "zod";
import type { Connection } from "./connect.ts";
import { GitHubError } from "./gh.ts";
import { nameOf } from "./remotes.ts";

export const WRITTEN = "viewerDidAuthor authorAssociation author { __typename login }";

export const writtenSchema = z.object({
  viewerDidAuthor: z.boolean().nullish(),
  authorAssociation: z.string(),
  /** Null for a deleted account. */
  author: z.object({ __typename: z.string(), login: z.string() }).nullable(),
});

/** A comment, a review or an issue. */
export type Written = z.infer<typeof writtenSchema>;

/** Says whose text may reach an agent: that of people who may write to the repository, and of `follow.trust`. */
export class Trust {
  readonly #connection: Connection;
  readonly #listed: Set<string>;
  readonly #mayWrite = new Map<string, Promise<boolean | undefined>>();

  constructor(connection: Connection, listed: readonly string[]) {
    this.#connection = connection;
    this.#listed = new Set(listed.map((login) => login.toLowerCase().replace(/^@/, "")));
  }

  async has(written: Written): Promise<boolean> {
    const { author, authorAssociation, viewerDidAuthor } = written;
    if (!author) return false;
    if ([author.login, authorOf(written)].some((login) => this.#listed.has(login.toLowerCase()))) return true;
    // A person may have a bot's login, and a workflow's token shares its own with every other workflow.
    if (author.__typename !== "User") return false;
    if (viewerDidAuthor) return true;
    const mayWrite = this.#mayWrite.get(author.login) ?? this.#ask(author.login);
    this.#mayWrite.set(author.login, mayWrite);
    // No other association is a permission.
    return (await mayWrite) ?? authorAssociation === "OWNER";
  }

  /** Undefined when GitHub does not tell, as it does not a login that may not push. */
  async #ask(login: string): Promise<boolean | undefined> {
    const { github, base } = this.#connection;
    const path = `repos/${nameOf(base)}/collaborators/${encodeURIComponent(login)}/permission`;
    try {
      return ["admin", "maintain", "write"].includes(
        (await github.rest(path, z.object({ permission: z.string() }))).permission,
      );
    } catch (error) {
      if (error instanceof GitHubError && error.kind === "refused") return undefined;
      throw error;
    }
  }
}

/** As GitHub shows it. */
export function authorOf({ author }: Written): string {
  if (!author) return "a deleted account";
  return author.__typename === "Bot" ? `${author.login}[bot]` : author.login;
}
