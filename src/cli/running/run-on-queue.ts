import type { Repository } from "../../git/repository.ts";
import type { RunRequest } from "../../run/start/preflight.ts";
import type { ExitCode } from "../../text/errors.ts";
import { remotePool } from "../../workers/coordinator/remote-pool.ts";
import { withLink } from "./queue-link.ts";

/** `arc run --queue`. It connects first, so that a wrong URL changes nothing. */
export function runOnQueue(
  url: string,
  repository: Repository,
  request: RunRequest,
  start: (request: RunRequest) => Promise<ExitCode>,
): Promise<ExitCode> {
  return withLink(url, repository, (link) =>
    start({ ...request, remotePool: (run, size) => remotePool(run, size, link) }),
  );
}
