export const EXIT = { ok: 0, failed: 1, badInput: 2, waiting: 3, limit: 4, sigint: 130, sigterm: 143 } as const;

export type ExitCode = (typeof EXIT)[keyof typeof EXIT];

/** A fault that the user can act on. Its message says what is wrong, where, and what to do. */
export class ArcError extends Error {
  readonly exitCode: ExitCode;

  constructor(message: string, exitCode: ExitCode = EXIT.badInput) {
    super(message);
    this.exitCode = exitCode;
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The `code` of a system error, such as `ENOENT`. */
export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && "code" in error ? String(error.code) : undefined;
}

/** Undefined if the work throws, for when the reason does not matter. */
export function orUndefined<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}
