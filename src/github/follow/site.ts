import type { Config } from "../../config/schema.ts";
import type { Overview } from "../../feature/overview.ts";
import type { Repository } from "../../git/repository.ts";
import type { EventBus } from "../../journal/bus.ts";
import type { ExitCode } from "../../text/errors.ts";
import type { Connection } from "../connect.ts";
import type { Round } from "./round.ts";

/** What following needs of the rest of ARC. Between these steps it holds no working tree. */
export interface FollowSite {
  repository: Repository;
  connection: Connection;
  config: Config;
  bus: EventBus;
  /** Once it aborts, ARC neither waits nor starts a run. */
  signal: AbortSignal;
  /** The branch of the pull request. */
  branch: string;
  isExport: boolean;
  /** The feature as it is now, with the commits that the pull request has or will have. */
  read(): Promise<Overview>;
  /** Like `sync`, it throws an `Obstacle` when the run refuses to start. */
  runRound(round: Round, mendsCheck: boolean): Promise<ExitCode>;
  /** Merges a ref into the feature's branch, or throws. */
  sync(ref: string): Promise<void>;
  publish(): Promise<void>;
}
