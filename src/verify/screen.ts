import type { Story } from "../backlog/model.ts";
import type { Gates } from "../config/schema.ts";
import type { Changes } from "../git/changes.ts";
import type { Command } from "../os/process.ts";
import { shortList } from "../text/format.ts";
import { pathMatcher } from "../text/globs.ts";
import { mask } from "../text/secrets.ts";
import { checkGuards } from "./guards/index.ts";
import { findSecrets } from "./guards/secrets.ts";
import { type Refusal, refuse } from "./refusal.ts";

export interface ScreenInput {
  story: Story;
  changes: Changes;
  never: readonly string[];
  /** Every command whose script is guarded. */
  commands: Command[];
  gates: Gates;
  /** The user has approved what the guards refuse. */
  approved: boolean;
}

/** What it took for a change to get past the guards. */
export interface Screening {
  waivers: string[];
  /** Files whose change the user has approved. */
  approvedFiles: string[];
}

/** The checks that only read the change. */
export async function screenChanges({
  story,
  changes,
  never,
  commands,
  gates,
  approved,
}: ScreenInput): Promise<Screening | Refusal> {
  const forbidden = touchedPaths(changes).filter(pathMatcher(never));
  if (forbidden.length > 0)
    return refuse("paths", `It changes ${shortList(forbidden)}, which paths.never forbids. Undo that.`);
  const isAllowed = pathMatcher(story.allow);
  // `allow` may let a test's key or `.env` file through, but never a value from the environment.
  const screened = changes.files.filter(
    ({ path, addedLines }) => !isAllowed(path) || addedLines.some((line) => mask(line) !== line),
  );
  const secrets = findSecrets({ ...changes, files: screened });
  if (secrets.length > 0) return refuse("paths", secrets.join("\n"));
  const conflicted = changes.files.filter(({ addedLines }) =>
    ["<<<<<<< HEAD", ">>>>>>> "].every((marker) => addedLines.some((line) => line.startsWith(marker))),
  );
  const unresolved = conflicted.map(({ path }) => path).filter((path) => !isAllowed(path));
  if (unresolved.length > 0) return refuse("guard", `${shortList(unresolved)} still holds conflict markers.`);

  const { violations, violatedFiles, waivers } = await checkGuards({
    changes,
    story,
    commands,
    gates: Object.values(gates),
  });
  if (violations.length > 0 && !approved) return refuse("guard", violations.join("\n"));
  const overruled = violations.map((violation) => `${violation} (approved by the user)`);
  return { waivers: [...waivers, ...overruled], approvedFiles: violatedFiles };
}

/** Both ends of a rename count. */
export function touchedPaths({ files }: Changes): string[] {
  return [...new Set(files.flatMap(({ path, oldPath }) => [oldPath, path]))];
}
