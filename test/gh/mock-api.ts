// A GitHub for the real `gh`, on a socket of its own. Queries run against GitHub's published schema, so a wrong one fails here too.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import http from "node:http";
import path from "node:path";
import { schema as published } from "@octokit/graphql-schema";
import { buildClientSchema, graphql } from "graphql";

const schema = buildClientSchema(published.json.data ?? published.json);
const WEB = "https://github.localhost";
let serial = 0;

export const comment = (who: string, body: string, more: object = {}) => ({
  id: `C${++serial}`,
  url: `${WEB}/comments/${serial}`,
  body,
  state: "SUBMITTED",
  diffHunk: "@@ -0,0 +1 @@\n+S-1",
  isMinimized: false,
  viewerDidAuthor: who === "me",
  authorAssociation: "MEMBER",
  author: { __typename: who.endsWith("[bot]") ? "Bot" : "User", login: who.replace("[bot]", "") },
  ...more,
});

export const thread = (...comments: object[]) => ({
  __typename: "PullRequestReviewThread",
  id: `T${++serial}`,
  path: "src/S-1.txt",
  line: 1,
  isResolved: false,
  isOutdated: false,
  viewerCanResolve: true,
  comments,
});

/** A job of the workflow CI. A null conclusion is pending. */
export const job = (name: string, conclusion: string | null, log = "") => ({
  __typename: "CheckRun",
  databaseId: ++serial,
  name,
  conclusion,
  log,
  checkSuite: { workflowRun: { workflow: { name: "CI" } } },
});

export const issue = (number: number, more: object = {}) => ({
  ...comment("lead", ""),
  number,
  title: `Issue ${number}`,
  state: "OPEN",
  labels: ["arc"],
  repository: { nameWithOwner: "acme/shop" },
  subIssues: [],
  blockedBy: [],
  ...more,
});

interface Fault {
  match: RegExp;
  status: number;
  message?: string;
  headers?: object;
  /** GitHub does the work, and fails only to say so. */
  isDone?: boolean;
}

export class MockApi {
  /** By `owner/name`. `bare` is its git repository. */
  readonly repositories = {};
  readonly pulls = [];
  readonly issues = [];
  /** Each strikes once. */
  readonly faults: Fault[] = [];
  writers = ["me", "lead"];
  hasDrafts = true;
  checksOf = (_commit: string): object[] => [];
  readonly #jobs = new Map();
  readonly #server = http.createServer((request, response) => this.#serve(request, response));

  /** Gives the environment that leads gh here. */
  async listen(folder: string) {
    const socket = path.join(folder, "api.sock");
    await new Promise<void>((resolve) => this.#server.listen(socket, resolve));
    fs.writeFileSync(path.join(folder, "config.yml"), `version: "1"\nhttp_unix_socket: ${socket}\n`);
    const quiet = { GH_TELEMETRY: "false", GH_NO_UPDATE_NOTIFIER: "1" };
    return { ...quiet, GH_CONFIG_DIR: folder, GH_HOST: "github.localhost", GH_TOKEN: "dummy" };
  }

  close() {
    this.#server.close().closeAllConnections();
  }

  addPull(fields: object) {
    const number = this.pulls.length + 1;
    const lists = { reviewThreads: [], reviews: [], comments: [] };
    const usual = {
      id: `PR${number}`,
      number,
      url: `${WEB}/pull/${number}`,
      state: "OPEN",
      isDraft: false,
      body: "",
      mergeable: "MERGEABLE",
    };
    this.pulls.push({
      ...usual,
      ...lists,
      in: "acme/shop",
      from: "acme/shop",
      baseRefName: "main",
      headRefOid: "0".repeat(40),
      ...fields,
    });
    return this.pulls.at(-1);
  }

  async #serve(request: http.IncomingMessage, response: http.ServerResponse) {
    const body = Buffer.concat(await request.toArray()).toString();
    const at = this.faults.findIndex(({ match }) => match.test(`${request.url} ${body}`));
    const [fault] = at < 0 ? [] : this.faults.splice(at, 1);
    const answer = fault && !fault.isDone ? undefined : await this.#answer(request.url ?? "", body);
    const isText = !fault && typeof answer === "string";
    const type = { "content-type": isText ? "text/plain" : "application/json" };
    response.writeHead(fault?.status ?? (answer === undefined ? 404 : 200), { ...type, ...fault?.headers });
    response.end(
      isText ? answer : JSON.stringify(fault || !answer ? { message: fault?.message ?? "No answer" } : answer),
    );
  }

  #answer(url: string, body: string) {
    const [, login] = /collaborators\/(.+)\/permission$/.exec(url) ?? [];
    if (login) return { permission: this.writers.includes(login) ? "write" : "read" };
    if (!url.endsWith("/graphql")) return this.#jobs.get(Number(/jobs\/(\d+)\/logs$/.exec(url)?.[1]))?.log;
    const { query: source, variables: variableValues } = JSON.parse(body);
    return graphql({ schema, source, variableValues, rootValue: this.#root(), fieldResolver });
  }

  #root() {
    const node = (id: string) =>
      [...this.pulls, ...this.pulls.flatMap((pull) => pull.reviewThreads)].find((each) => each.id === id);
    const change = (id: string, fields: object) => ({
      pullRequest: this.#current(Object.assign(node(id), this.#allowed(fields))),
    });
    const post = (id: string, body: string) => ({
      comment: node(id).comments.at(node(id).comments.push(comment("me", body)) - 1),
    });
    return {
      node: ({ id }) => node(id),
      repository: ({ owner, name }) => this.#repository(`${owner}/${name}`),
      createPullRequest: ({ input: { repositoryId, headRefName, draft, ...fields } }) => {
        const [branch, owner] = headRefName.split(":").reverse();
        const from = owner ? `${owner}/shop` : repositoryId;
        if (!this.#commit(from, branch)) throw new Error("Head ref must be a branch");
        const pull = { ...this.#allowed({ ...fields, isDraft: draft }), in: repositoryId, from, headRefName: branch };
        return { pullRequest: this.#current(this.addPull(pull)) };
      },
      updatePullRequest: ({ input }) => change(input.pullRequestId, { body: input.body }),
      markPullRequestReadyForReview: ({ input }) => change(input.pullRequestId, { isDraft: false }),
      convertPullRequestToDraft: ({ input }) => change(input.pullRequestId, { isDraft: true }),
      resolveReviewThread: ({ input }) => ({ thread: Object.assign(node(input.threadId), { isResolved: true }) }),
      unresolveReviewThread: ({ input }) => ({ thread: Object.assign(node(input.threadId), { isResolved: false }) }),
      addPullRequestReviewThreadReply: ({ input }) => post(input.pullRequestReviewThreadId, input.body),
      addComment: ({ input }) => post(input.subjectId, input.body),
    };
  }

  #repository(name: string) {
    if (!this.repositories[name]) throw new Error(`Could not resolve to a Repository with the name '${name}'.`);
    const pulls = this.pulls.filter((pull) => pull.in === name).map((pull) => this.#current(pull));
    return {
      ...{
        id: name,
        nameWithOwner: name,
        isFork: false,
        isArchived: false,
        viewerPermission: "WRITE",
        defaultBranchRef: { name: "main" },
      },
      ...this.repositories[name],
      ref: ({ qualifiedName }) => this.#commit(name, qualifiedName) && { name: qualifiedName },
      object: ({ expression }) => {
        const contexts = this.checksOf(this.#commit(name, expression) ?? expression);
        for (const check of contexts) this.#jobs.set(check.databaseId, check);
        return { __typename: "Commit", statusCheckRollup: contexts.length > 0 ? { contexts } : null };
      },
      pullRequest: ({ number }) => pulls.find((pull) => pull.number === number),
      pullRequests: ({ headRefName }) => pulls.filter((pull) => pull.headRefName === headRefName).reverse(),
      issues: ({ labels, states }) =>
        this.issues.filter((each) => each.labels.includes(labels[0]) && states.includes(each.state)),
    };
  }

  #current(pull) {
    if (pull.state === "OPEN") pull.headRefOid = this.#commit(pull.from, pull.headRefName) ?? pull.headRefOid;
    return { ...pull, headRepositoryOwner: { __typename: "User", login: pull.from.split("/")[0] } };
  }

  #allowed(fields) {
    if (fields.body?.length > 65_536) throw new Error("Body is too long (maximum is 65536 characters)");
    if (fields.isDraft && !this.hasDrafts) throw new Error("Draft pull requests are not supported in this repository.");
    return fields;
  }

  #commit(repository: string, name: string) {
    const args = [
      "--git-dir",
      this.repositories[repository]?.bare ?? "none",
      "rev-parse",
      "--verify",
      "--quiet",
      `${name}^{commit}`,
    ];
    try {
      return execFileSync("git", args, { encoding: "utf8", stdio: "pipe" }).trim();
    } catch {
      return undefined;
    }
  }
}

/** Serves a list where the schema has a connection, a page at a time. */
function fieldResolver(source, args, _context, { fieldName }) {
  const value = typeof source[fieldName] === "function" ? source[fieldName](args) : source[fieldName];
  if (!Array.isArray(value) || args.first === undefined) return value;
  const end = Number(args.after ?? 0) + args.first;
  const pageInfo = { hasNextPage: end < value.length, endCursor: String(end) };
  return { pageInfo, totalCount: value.length, nodes: value.slice(end - args.first, end) };
}
