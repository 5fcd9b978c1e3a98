import * as z from "zod";
import { addressOf, type Connection } from "../connect.ts";
import { PAGE, pageOf } from "../gh.ts";
import { WRITTEN, writtenSchema } from "../trust.ts";

const commentSchema = writtenSchema.extend({
  id: z.string(),
  url: z.string(),
  body: z.string(),
  isMinimized: z.boolean().nullish(),
  /** Of a review, or of a comment in one. `PENDING` is not submitted yet. */
  state: z.string().nullish(),
  diffHunk: z.string().nullish(),
});
const threadSchema = z.object({
  id: z.string(),
  isResolved: z.boolean(),
  isOutdated: z.boolean(),
  viewerCanResolve: z.boolean(),
  path: z.string(),
  startLine: z.int().nullable(),
  line: z.int().nullable(),
  originalLine: z.int().nullable(),
  comments: pageOf(commentSchema),
});

export type Comment = z.infer<typeof commentSchema>;
export type Thread = Omit<z.infer<typeof threadSchema>, "comments"> & { comments: Comment[] };

/** All that people and bots have written on a pull request, oldest first. */
export interface Conversation {
  threads: Thread[];
  reviews: Comment[];
  comments: Comment[];
}

const COMMENT = `id url body isMinimized ${WRITTEN}`;
const IN_THREAD = `${PAGE} nodes { ${COMMENT} state diffHunk }`;
const THREAD = `id isResolved isOutdated viewerCanResolve path startLine line originalLine comments(first: 20) { ${IN_THREAD} }`;
const LONG_THREAD = `query($id: ID!, $after: String) { node(id: $id) { ... on PullRequestReviewThread {
  comments(first: 20, after: $after) { ${IN_THREAD} } } } }`;

export async function readConversation(connection: Connection, number: number): Promise<Conversation> {
  const threads: Thread[] = [];
  for (const thread of await list(connection, number, "reviewThreads", THREAD, threadSchema)) {
    const { pageInfo, nodes } = thread.comments;
    const comments = pageInfo.hasNextPage
      ? await readThread(connection, thread.id)
      : nodes.filter((node) => node !== null);
    threads.push({ ...thread, comments: comments.filter(isSubmitted) });
  }
  const reviews = await list(connection, number, "reviews", `${COMMENT} state`, commentSchema);
  return { threads, reviews: reviews.filter(isSubmitted), comments: await readComments(connection, number) };
}

export function readComments(connection: Connection, number: number): Promise<Comment[]> {
  return list(connection, number, "comments", COMMENT, commentSchema);
}

export function readThread({ github }: Connection, id: string): Promise<Comment[]> {
  const schema = z
    .object({ node: z.object({ comments: pageOf(commentSchema) }) })
    .transform(({ node }) => node.comments);
  return github.all(LONG_THREAD, { id }, schema);
}

function list<Node>(
  { github, base }: Connection,
  number: number,
  name: string,
  fields: string,
  node: z.ZodType<Node>,
): Promise<Node[]> {
  const query = `query($owner: String!, $name: String!, $number: Int!, $after: String) { repository(owner: $owner, name: $name) {
    pullRequest(number: $number) { list: ${name}(first: 30, after: $after) { ${PAGE} nodes { ${fields} } } } } }`;
  const schema = z.object({ repository: z.object({ pullRequest: z.object({ list: pageOf(node) }) }) });
  return github.all(
    query,
    { ...addressOf(base), number },
    schema.transform(({ repository }) => repository.pullRequest.list),
  );
}

function isSubmitted({ state }: Comment): boolean {
  return state !== "PENDING";
}
