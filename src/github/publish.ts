import type { Backlog } from "../backlog/model.ts";
import type { StoryOverview } from "../feature/overview.ts";
import { oneLine } from "../text/format.ts";
import { mask } from "../text/secrets.ts";
import { type Connection, checkTarget } from "./connect.ts";
import { closingLines } from "./issues.ts";
import {
  findPullRequest,
  openPullRequest,
  type PullRequest,
  type RenderReport,
  setDraft,
  updateBody,
} from "./pull-request.ts";
import { push } from "./push.ts";

export interface Publication {
  branch: string;
  /** The branch is an export, which is not checked out and cannot be pulled into. */
  isExport: boolean;
  /** From `--base`. */
  base: string | undefined;
  /** Undefined leaves that to the people on the pull request. */
  isDraft: boolean | undefined;
  backlog: Backlog;
  stories: readonly StoryOverview[];
  report: RenderReport;
}

/** Pushes the branch, and opens or updates its pull request. One that has ended with all of this work is given as it is. */
export async function publishPullRequest(connection: Connection, publication: Publication): Promise<PullRequest> {
  const { base } = connection;
  const { branch, isDraft, backlog, stories } = publication;
  const known = await findPullRequest(connection, branch);
  if (known && known.state !== "OPEN" && (await hasAllOf(connection, known, branch))) return known;
  await push(connection, branch, publication.isExport);

  const closing = closingLines(backlog, stories, base);
  const report: RenderReport = (room) => `${publication.report(room - closing.length)}${closing}`;
  // Read again, since a push may take long, and people edit the body.
  const open = known?.state === "OPEN" ? await findPullRequest(connection, branch) : undefined;
  if (open) {
    await updateBody(connection, open, report);
    return isDraft === undefined || open.state !== "OPEN" ? open : setDraft(connection, open, isDraft);
  }
  const target = await checkTarget(connection, branch, publication.base);
  const title = oneLine(mask(backlog.description), 100) || branch;
  return openPullRequest(connection, { branch, target, title, isDraft: isDraft ?? true, report });
}

/** Its head may be a colleague's later commit, which only GitHub has. */
async function hasAllOf(
  { git, base }: Connection,
  { number, headRefOid }: PullRequest,
  branch: string,
): Promise<boolean> {
  if (!(await git.resolve(headRefOid)))
    await git
      .with({ usesTerminal: true })
      .attempt("fetch", "--no-tags", "--no-write-fetch-head", "--", base.remote, `refs/pull/${number}/head`);
  return (await git.resolve(headRefOid)) !== undefined && git.isAncestor(`refs/heads/${branch}`, headRefOid);
}
