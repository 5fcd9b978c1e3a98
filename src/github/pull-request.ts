import * as z from "zod";
import { addressOf, type Connection } from "./connect.ts";
import { GitHubError, PAGE, pageOf } from "./gh.ts";
import { isSame } from "./remotes.ts";

const pullSchema = z.object({
  id: z.string(),
  number: z.int(),
  url: z.string(),
  state: z.enum(["OPEN", "MERGED", "CLOSED"]),
  isDraft: z.boolean(),
  body: z.string(),
  baseRefName: z.string(),
  headRefOid: z.string(),
  mergeable: z.string(),
  headRepositoryOwner: z.object({ login: z.string() }).nullable(),
});

export type PullRequest = z.infer<typeof pullSchema>;

const FIELDS = "id number url state isDraft body baseRefName headRefOid mergeable headRepositoryOwner { login }";
const FIND = `query($owner: String!, $name: String!, $branch: String!, $after: String) { repository(owner: $owner, name: $name) {
  pullRequests(headRefName: $branch, first: 20, after: $after, orderBy: {field: CREATED_AT, direction: DESC}) { ${PAGE} nodes { ${FIELDS} } } } }`;
const CREATE = `mutation($input: CreatePullRequestInput!) { createPullRequest(input: $input) { pullRequest { ${FIELDS} } } }`;
const UPDATE =
  "mutation($id: ID!, $body: String!) { updatePullRequest(input: {pullRequestId: $id, body: $body}) { pullRequest { id } } }";
const READY =
  "mutation($id: ID!) { markPullRequestReadyForReview(input: {pullRequestId: $id}) { pullRequest { id } } }";
const DRAFT = "mutation($id: ID!) { convertPullRequestToDraft(input: {pullRequestId: $id}) { pullRequest { id } } }";

const MOST_CHARACTERS = 65_536;
const [START, END] = ["<!-- arc report: start -->", "<!-- arc report: end -->"];

/** ARC's part of a body, in at most this many bytes. */
export type RenderReport = (mostBytes: number) => string;

/** The branch's open pull request, else its latest. Someone else's fork may have a branch of the same name. */
export async function findPullRequest(
  { github, head, base }: Connection,
  branch: string,
): Promise<PullRequest | undefined> {
  const schema = z
    .object({ repository: z.object({ pullRequests: pageOf(pullSchema) }) })
    .transform(({ repository }) => repository.pullRequests);
  const own = (await github.all(FIND, { ...addressOf(base), branch }, schema)).filter(
    ({ headRepositoryOwner: owner }) => owner?.login.toLowerCase() === head.owner.toLowerCase(),
  );
  return own.find(({ state }) => state === "OPEN") ?? own[0];
}

/** Where a repository has no drafts, it is opened as ready. */
export function openPullRequest(
  connection: Connection,
  wanted: { branch: string; target: string; title: string; isDraft: boolean; report: RenderReport },
): Promise<PullRequest> {
  const { github, head, base } = connection;
  const { branch, target, title } = wanted;
  const headRefName = isSame(head, base) ? branch : `${head.owner}:${branch}`;
  const input = { repositoryId: base.id, baseRefName: target, headRefName, title, body: withReport("", wanted.report) };
  const schema = z.object({ createPullRequest: z.object({ pullRequest: pullSchema }) });
  const create = async (draft: boolean): Promise<PullRequest> =>
    (await github.once(CREATE, { input: { ...input, draft } }, schema)).createPullRequest.pullRequest;
  let isRetry = false;
  return github.persist(async () => {
    const made = isRetry ? await findPullRequest(connection, branch) : undefined;
    if (made?.state === "OPEN") return made;
    isRetry = true;
    return create(wanted.isDraft).catch((error: unknown) =>
      lacksDrafts(error) ? create(false) : Promise.reject(error),
    );
  });
}

export async function updateBody(
  { github }: Connection,
  { id, body: old }: PullRequest,
  report: RenderReport,
): Promise<void> {
  const body = withReport(old, report);
  if (body !== old && body.length <= MOST_CHARACTERS) await github.query(UPDATE, { id, body }, z.unknown());
}

/** Gives what it is afterwards. */
export async function setDraft({ github }: Connection, pull: PullRequest, isDraft: boolean): Promise<PullRequest> {
  try {
    if (pull.isDraft !== isDraft) await github.query(isDraft ? DRAFT : READY, { id: pull.id }, z.unknown());
    return { ...pull, isDraft };
  } catch (error) {
    if (lacksDrafts(error)) return pull;
    throw error;
  }
}

function lacksDrafts(error: unknown): boolean {
  return error instanceof GitHubError && /draft pull requests are not supported/i.test(error.message);
}

/** Replaces only ARC's part of the body, so that what people wrote around it stays. The report gets the room that is left. */
function withReport(existing: string, report: RenderReport): string {
  const start = existing.lastIndexOf(START);
  const end = existing.indexOf(END, start);
  const [before, after] =
    start >= 0 && end >= 0
      ? [existing.slice(0, start), existing.slice(end + END.length)]
      : [existing && `${existing}\n\n`, ""];
  const around = (text: string): string => `${before}${START}\n${text}\n${END}${after}`;
  return around(report(MOST_CHARACTERS - around("").length));
}
