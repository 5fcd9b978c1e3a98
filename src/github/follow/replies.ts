import * as z from "zod";
import type { StoryOverview } from "../../feature/overview.ts";
import type { Git } from "../../git/git.ts";
import { PATHS } from "../../os/layout.ts";
import { inertOnGitHub } from "../../text/markdown.ts";
import { GitHubError } from "../gh.ts";
import type { PullRequest } from "../pull-request.ts";
import { readComments, readThread } from "./conversation.ts";
import { type Answer, markOf, type Request } from "./request.ts";
import type { FollowSite } from "./site.ts";

const LONGEST_TEXT = 2000;
const RESOLVE = "mutation($id: ID!) { resolveReviewThread(input: {threadId: $id}) { thread { id } } }";
const REOPEN = "mutation($id: ID!) { unresolveReviewThread(input: {threadId: $id}) { thread { id } } }";
const IN_THREAD = `mutation($id: ID!, $body: String!) {
  addPullRequestReviewThreadReply(input: {pullRequestReviewThreadId: $id, body: $body}) { comment { id } } }`;
const IN_CONVERSATION =
  "mutation($id: ID!, $body: String!) { addComment(input: {subjectId: $id, body: $body}) { clientMutationId } }";

/** What there is to say of a request's story, if anything. Work that waits for the user's approval is not told of yet. */
export function answerFor({ state, question, commit }: StoryOverview): Answer | undefined {
  if (state === "passed") return commit ? "fixed" : undefined;
  if (state === "failed") return "failed";
  return state === "waiting" && question ? "objection" : undefined;
}

/**
 * A thread is resolved or reopened before it is answered, since the answer is what tells a later ARC that all is done.
 * What GitHub refuses, as in a locked conversation, is a warning. Says whether the answer is there.
 */
export async function reply(
  site: FollowSite,
  pull: PullRequest,
  request: Request,
  story: StoryOverview,
  answer: Answer,
  backlogPath: string,
): Promise<boolean> {
  const { connection, bus } = site;
  const { github } = connection;
  const { thread, key, label } = request;
  const isDone = (verb: string, work: Promise<unknown>): Promise<boolean> =>
    work.then(
      () => true,
      (error: unknown) => {
        if (!(error instanceof GitHubError) || error.kind !== "refused") throw error;
        bus.warn(`ARC could not ${verb} ${label}. ${error.message}`);
        return false;
      },
    );
  if (answer === "fixed" && thread?.mayResolve && !thread.isResolved)
    thread.isResolved = await isDone("resolve", github.query(RESOLVE, { id: thread.id }, z.unknown()));
  if (answer !== "fixed" && thread?.isResolved)
    await isDone("reopen", github.query(REOPEN, { id: thread.id }, z.unknown()));
  const subject = thread ? "" : `About ${inertOnGitHub(label, LONGEST_TEXT)}:\n\n`;
  const mark = markOf({ answer, key, id: story.story.id });
  const hasChange = answer === "fixed" && (await changesProject(site.repository.git, story, backlogPath));
  const body = `${mark}\n${subject}${wordsFor(story, answer, hasChange)}`;
  let isRetry = false;
  const post = async (): Promise<void> => {
    const said = !isRetry
      ? []
      : await (thread ? readThread(connection, thread.id) : readComments(connection, pull.number));
    isRetry = true;
    if (said.some((comment) => comment.viewerDidAuthor && comment.body.startsWith(mark))) return;
    await github.once(thread ? IN_THREAD : IN_CONVERSATION, { id: thread?.id ?? pull.id, body }, z.unknown());
  };
  return isDone("answer", github.persist(post));
}

/** A story that held already has a commit too, of ARC's files alone. An export has none for it. */
async function changesProject(git: Git, { story, commit }: StoryOverview, backlogPath: string): Promise<boolean> {
  const log = ["log", "--no-show-signature", "--format=%H", "--fixed-strings", `--grep=Arc-Story: ${story.id}`];
  const others = [PATHS.folder, backlogPath].map((own) => `:(exclude,literal)${own}`);
  return (await git.run(...log, `${commit}^!`, "--", ".", ...others)) !== "";
}

function wordsFor(
  { story, commit = "", account, question, reason = "" }: StoryOverview,
  answer: Answer,
  hasChange: boolean,
): string {
  const paragraphs = {
    fixed: [account?.summary],
    objection: [question?.text, question?.recommendation],
    failed: [reason],
  }[answer];
  const opening = {
    fixed: hasChange
      ? `ARC checked and pushed ${commit.slice(0, 12)} for this (${story.id}).`
      : `ARC checked this, and found nothing to change (${story.id}).`,
    objection: "ARC's agent has not made this change, and says:",
    failed: `ARC could not make this change (${story.id}), and leaves it to you.`,
  }[answer];
  return [opening, ...paragraphs.flatMap((text) => (text ? inertOnGitHub(text, LONGEST_TEXT) : []))].join("\n\n");
}
