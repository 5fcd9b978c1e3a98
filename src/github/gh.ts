import * as z from "zod";
import { pause } from "../agents/pool.ts";
import { runProcess } from "../os/process.ts";
import { ArcError, EXIT } from "../text/errors.ts";
import { formatDuration } from "../text/figures.ts";
import { oneLine } from "../text/format.ts";
import { parseJson } from "../text/json.ts";

const TIMEOUT_MS = 120_000;
const GH_NEEDS_LOGIN = 4;
const TRIES = 6;
const FIRST_WAIT_MS = 1000;
/** GitHub asks for at least this after a limit that names no time. */
const LIMIT_WAIT_MS = 60_000;

export interface GitHubSite {
  root: string;
  host: string;
  signal: AbortSignal;
  /** The longest wait for a rate limit. */
  limitWaitMs: number;
  warn(message: string): void;
}

/** GitHub did not do what was asked. `passing` is an outage, and `limit` a rate limit: both may be over soon. */
export class GitHubError extends ArcError {
  readonly kind: "passing" | "limit" | "login" | "refused";
  readonly waitMs: number | undefined;

  constructor(kind: GitHubError["kind"], message: string, waitMs?: number) {
    super(message, kind === "passing" || kind === "limit" ? EXIT.limit : EXIT.badInput);
    this.kind = kind;
    this.waitMs = waitMs;
  }
}

const faultsSchema = z.object({
  message: z.string().optional(),
  errors: z.array(z.object({ message: z.string() })).optional(),
});

/** One page of a list. */
export function pageOf<Node extends z.ZodType>(node: Node): z.ZodType<Page<z.infer<Node>>> {
  return z.object({
    pageInfo: z.object({ hasNextPage: z.boolean(), endCursor: z.string().nullable() }),
    nodes: z.array(node.nullable()),
  });
}

export const PAGE = "pageInfo { hasNextPage endCursor }";

interface Page<Node> {
  pageInfo: { hasNextPage: boolean; endCursor: string | null };
  nodes: (Node | null)[];
}

/** GitHub's API through `gh api`, the one command that old and new versions of gh have alike. */
export class GitHub {
  readonly #site: GitHubSite;

  constructor(site: GitHubSite) {
    this.#site = site;
  }

  /** For what can be repeated without harm. */
  query<T>(query: string, variables: object, schema: z.ZodType<T>): Promise<T> {
    return this.persist(() => this.once(query, variables, schema));
  }

  /** Every node of a list whose query takes `$after`. */
  async all<Node>(query: string, variables: object, schema: z.ZodType<Page<Node> | undefined>): Promise<Node[]> {
    const nodes: Node[] = [];
    for (let after: string | null = null; ; ) {
      const page: Page<Node> | undefined = await this.query(query, { ...variables, after }, schema);
      nodes.push(...(page?.nodes ?? []).filter((node) => node !== null));
      if (!page?.pageInfo.hasNextPage) return nodes;
      after = page.pageInfo.endCursor;
    }
  }

  /** A failed call may have been carried out all the same, so what posts must look before it tries again. */
  async once<T>(query: string, variables: object, schema: z.ZodType<T>): Promise<T> {
    const body = await this.#call(["graphql", "--input", "-"], JSON.stringify({ query, variables }));
    return read(body, z.object({ data: schema })).data;
  }

  async rest<T>(path: string, schema: z.ZodType<T>): Promise<T> {
    return read(await this.persist(() => this.#call([path])), schema);
  }

  /** Streams a text, such as a log, to a reader that `start` makes anew for each try. */
  text<Reader extends { add(line: string): void }>(path: string, start: () => Reader): Promise<Reader> {
    const stream = async (...flags: string[]): Promise<Reader> => {
      const reader = start();
      await this.#call([path, ...flags], undefined, (line) => reader.add(line));
      return reader;
    };
    // A new gh refuses colour codes without this flag, and an old one refuses the flag.
    return this.persist(() =>
      stream("--allow-escape-sequences").catch((error: unknown) =>
        error instanceof GitHubError && /unknown flag/.test(error.message) ? stream() : Promise.reject(error),
      ),
    );
  }

  /** Does the work again after an outage or a rate limit. */
  async persist<T>(work: () => Promise<T>): Promise<T> {
    const { signal, limitWaitMs, warn } = this.#site;
    for (let tries = 1; ; tries++) {
      try {
        return await work();
      } catch (error) {
        if (!(error instanceof GitHubError) || error.exitCode !== EXIT.limit || tries === TRIES) throw error;
        const wait = error.waitMs ?? FIRST_WAIT_MS * 2 ** (tries - 1);
        if (error.kind === "limit" && wait > limitWaitMs)
          throw new ArcError(
            `${error.message}\nThat lasts for ${formatDuration(wait)}, which is longer than timeouts.limitWait.`,
            EXIT.limit,
          );
        warn(`${oneLine(error.message, 200)} ARC tries again in ${formatDuration(wait)}.`);
        await pause(wait, signal);
      }
    }
  }

  async #call(args: string[], input?: string, onLine?: (line: string) => void): Promise<string> {
    const { root, host, signal } = this.#site;
    const response = { head: [] as string[], body: [] as string[], errors: [] as string[], isInBody: false };
    const { exitCode, ended } = await runProcess(["gh", "api", "--hostname", host, "--include", ...args], {
      cwd: root,
      input,
      signal,
      timeoutMs: TIMEOUT_MS,
      env: { GH_PROMPT_DISABLED: "1", GH_FORCE_TTY: undefined, CLICOLOR_FORCE: undefined, GH_DEBUG: undefined },
      onLine(line, stream) {
        if (stream === "stderr") response.errors.push(line);
        else if (response.isInBody) (onLine ?? ((text) => response.body.push(text)))(line);
        else if (line.trim() === "") response.isInBody = true;
        else response.head.push(line.trim());
      },
    });
    signal.throwIfAborted();
    const body = response.body.join("\n");
    if (exitCode === 0) return body;
    const faults = parseJson(body, faultsSchema);
    const said =
      faults?.errors?.map(({ message }) => message).join(" ") || faults?.message || response.errors.join("\n").trim();
    throw errorOf(said || `gh ended with ${exitCode ?? ended}`, response.head, exitCode);
  }
}

function errorOf(said: string, head: readonly string[], exitCode: number | undefined): GitHubError {
  const status = Number(head[0]?.split(" ")[1]);
  const header = (name: string): number | undefined => {
    const line = head.find((each) => each.toLowerCase().startsWith(`${name}:`));
    return line === undefined ? undefined : Number(line.slice(name.length + 1));
  };
  if (exitCode === GH_NEEDS_LOGIN || status === 401)
    return new GitHubError(
      "login",
      `\`gh\` is not logged in to this repository's host; \`gh auth login\` does that. It says: ${said}`,
    );
  const message = `GitHub says: ${oneLine(said).replace(/[^.!?]$/, "$&.")}`;
  if (status === 429 || /rate limit|submitted too quickly/i.test(said)) {
    const [seconds, reset] = [
      header("retry-after"),
      header("x-ratelimit-remaining") === 0 && header("x-ratelimit-reset"),
    ];
    const wait = seconds !== undefined ? seconds * 1000 : reset ? reset * 1000 - Date.now() : LIMIT_WAIT_MS;
    return new GitHubError("limit", message, Math.max(wait || 0, FIRST_WAIT_MS));
  }
  // Without a status, the network has failed, unless gh did not even try.
  const isPassing = Number.isNaN(status)
    ? !/unknown flag|unknown command/.test(said)
    : status >= 500 || /something went wrong/i.test(said);
  return new GitHubError(isPassing ? "passing" : "refused", message);
}

function read<T>(body: string, schema: z.ZodType<T>): T {
  const value = parseJson(body, schema);
  if (value === undefined) throw new GitHubError("refused", `ARC cannot read GitHub's answer: ${oneLine(body, 300)}`);
  return value;
}
