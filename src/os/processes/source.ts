export interface ProcessEntry {
  pid: number;
  parent: number;
  /** The process group, and on Linux the session. */
  groups: number[];
  name: string;
  /** Its variables, between NULs or spaces. Empty for another user's process. */
  environment(): string;
}

/** A way to ask the system about its processes. Each answer is undefined when it cannot tell. */
export interface ProcessSource {
  list(since: number | undefined): ProcessEntry[] | undefined;
  /** A process that has ended stays until its parent collects it. */
  state(pid: number): { identity: string; hasEnded: boolean } | undefined;
  /** Its working folder. */
  folder(pid: number): string | undefined;
}
