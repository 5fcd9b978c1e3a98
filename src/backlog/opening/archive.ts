import fs from "node:fs";
import path from "node:path";
import { ArcError } from "../../text/errors.ts";
import type { Backlog } from "../model.ts";
import { parseBacklog } from "../parse.ts";

/** The backlogs that other features displaced, the latest first. One that cannot be read is passed over. */
export function archivedBacklogs(folder: string): Backlog[] {
  const numberOf = (name: string): number => Number(/-(\d+)\.json$/.exec(name)?.[1] ?? 1);
  const names = fs.existsSync(folder) ? fs.readdirSync(folder).filter((name) => /^aes.*\.json$/.test(name)) : [];
  return names
    .sort((a, b) => numberOf(b) - numberOf(a))
    .flatMap((name) => {
      try {
        return parseBacklog(fs.readFileSync(path.join(folder, name)), name).backlog;
      } catch (error) {
        if (error instanceof ArcError) return [];
        throw error;
      }
    });
}
