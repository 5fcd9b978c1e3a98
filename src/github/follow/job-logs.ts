import { readManual } from "../../context/manual.ts";
import { isOwnFile } from "../../feature/feature.ts";
import type { Overview } from "../../feature/overview.ts";
import { Digest } from "../../text/digest.ts";
import { filesBlamed } from "../../verify/checks/blamed-files.ts";
import { protectedFilesIn } from "../../verify/checks/protected-files.ts";
import type { Connection } from "../connect.ts";
import { GitHubError } from "../gh.ts";
import { nameOf } from "../remotes.ts";
import type { FollowSite } from "./site.ts";

/** The logs of failed jobs. Each is fetched once, however often ARC looks at its check. */
export class JobLogs {
  readonly #connection: Connection;
  readonly #texts = new Map<number, string>();

  constructor(connection: Connection) {
    this.#connection = connection;
  }

  /** Empty when the log has expired, or the token may not read it. */
  async read(job: number): Promise<string> {
    const text = this.#texts.get(job) ?? (await this.#fetch(job))?.text.trim() ?? "";
    this.#texts.set(job, text);
    return text;
  }

  #fetch(job: number): Promise<JobLog | undefined> {
    const { github, base } = this.#connection;
    return github
      .text(`repos/${nameOf(base)}/actions/jobs/${job}/logs`, () => new JobLog())
      .catch((error: unknown) =>
        error instanceof GitHubError && error.kind === "refused" ? undefined : Promise.reject(error),
      );
  }
}

/** The files that a failed check's log finds fault with, if no agent may edit any of them. */
export async function onlyProtectedFilesIn(
  log: string,
  check: string,
  { repository, config }: FollowSite,
  { backlog, backlogPath, tip }: Overview,
): Promise<string[]> {
  // GitHub puts these before a line that it shows as an annotation.
  const output = log.replace(/^##\[(error|warning)\]/gm, "");
  const own = { backlog, backlogPath, manual: readManual(repository.root) };
  const files = protectedFilesIn(output, check, {
    isOwnFile: (file) => isOwnFile(file, own),
    never: config.paths.never,
  });
  if (files.length === 0) return [];
  const tracked = new Set((await repository.git.run("ls-tree", "-rz", "--name-only", tip)).split("\0"));
  return filesBlamed(output, (file) => tracked.has(file)).every((file) => files.includes(file)) ? files : [];
}

/** What explains a job's failure. The clean-up after its last error is left out. */
class JobLog {
  readonly #digest = new Digest();
  #untilLastError: string | undefined;

  add(stamped: string): void {
    const line = stamped.replace(/^\uFEFF?\d{4}-\d\d-\d\dT[\d:.]+Z ?/, "");
    this.#digest.add(line);
    if (line.startsWith("##[error]")) this.#untilLastError = this.#digest.text;
  }

  get text(): string {
    return this.#untilLastError ?? this.#digest.text;
  }
}
