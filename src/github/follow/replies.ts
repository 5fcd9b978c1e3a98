import * as z from "zod";
import type { StoryOverview } from "../../feature/overview.ts";
import { inertOnGitHub } from "../../text/markdown.ts";
import type { Connection } from "../connect.ts";
import type { PullRequest } from "../pull-request.ts";
import { readComments, readThread } from "./conversation.ts";
import { type Answer, markOf, type Request } from "./request.ts";

const LONGEST_TEXT = 2000;
const RESOLVE = "mutation($id: ID!) { resolveReviewThread(input: {threadId: $id}) { thread { id } } }";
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

/** A fixed thread is resolved before it is answered, since the answer is what tells a later ARC that all is done. */
export async function reply(
  connection: Connection,
  pull: PullRequest,
  request: Request,
  story: StoryOverview,
  answer: Answer,
): Promise<void> {
  const { github } = connection;
  const { thread, key } = request;
  if (thread?.mayResolve && answer === "fixed") await github.query(RESOLVE, { id: thread.id }, z.unknown());
  const subject = thread ? "" : `About ${inertOnGitHub(request.label, LONGEST_TEXT)}:\n\n`;
  const mark = markOf({ answer, key, id: story.story.id });
  const body = `${mark}\n${subject}${wordsFor(story, answer)}`;
  let isRetry = false;
  await github.persist(async () => {
    const said = !isRetry
      ? []
      : await (thread ? readThread(connection, thread.id) : readComments(connection, pull.number));
    isRetry = true;
    if (said.some((comment) => comment.viewerDidAuthor && comment.body.startsWith(mark))) return;
    await github.once(thread ? IN_THREAD : IN_CONVERSATION, { id: thread?.id ?? pull.id, body }, z.unknown());
  });
}

function wordsFor({ story, commit = "", account, question, reason = "" }: StoryOverview, answer: Answer): string {
  const paragraphs = {
    fixed: [account?.summary],
    objection: [question?.text, question?.recommendation],
    failed: [reason],
  }[answer];
  const opening = {
    fixed: `ARC checked and pushed ${commit.slice(0, 12)} for this (${story.id}).`,
    objection: "ARC's agent has not made this change, and says:",
    failed: `ARC could not make this change (${story.id}), and leaves it to you.`,
  }[answer];
  return [opening, ...paragraphs.flatMap((text) => (text ? inertOnGitHub(text, LONGEST_TEXT) : []))].join("\n\n");
}
