import { ArcError } from "../text/errors.ts";

export interface Finding {
  /** `busy` is there only while ARC is at work in the repository. */
  check: "busy" | "git" | "config" | "agent" | "models" | "gates" | "backlog";
  /** An error would stop a run, or fail its stories. */
  state: "ok" | "warning" | "error";
  /** Unless all is well, this says how to mend it too. */
  message: string;
}

export function finding(check: Finding["check"], state: Finding["state"], message: string): Finding {
  return { check, state, message };
}

/** The work's result, or as a finding the fault that would stop `arc run` there. */
export async function attempt<Result>(
  check: Finding["check"],
  work: () => Result | Promise<Result>,
): Promise<Result | Finding> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof ArcError) return finding(check, "error", error.message);
    throw error;
  }
}
