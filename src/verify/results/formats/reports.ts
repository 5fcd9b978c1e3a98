import fs from "node:fs";
import path from "node:path";
import { createInterface } from "node:readline";
import * as z from "zod";
import type { ResultList } from "../result-list.ts";

const Line = z.discriminatedUnion("type", [
  z.object({ type: z.literal("start"), runner: z.string() }),
  z.object({ type: z.literal("end") }),
  z.object({
    type: z.literal("test"),
    names: z.array(z.string()),
    file: z.string().optional(),
    scope: z.string().optional(),
    variant: z.string().optional(),
    status: z.enum(["passed", "failed", "skipped"]),
    failure: z.object({ kind: z.enum(["assertion", "load", "timeout"]), message: z.string() }).optional(),
  }),
]);

/** Reads what the files in `reporters/` wrote, one file for each run of a runner. False when there is none. */
export async function readReports(folder: string, list: ResultList): Promise<boolean> {
  const names = fs.readdirSync(folder).filter((name) => name.endsWith(".jsonl"));
  for (const name of names.sort()) await readReport(path.join(folder, name), list);
  return names.length > 0;
}

async function readReport(file: string, list: ResultList): Promise<void> {
  let runner = "The test runner";
  let ended = false;
  for await (const text of createInterface({ input: fs.createReadStream(file) })) {
    const line = parse(text);
    if (line?.type === "start") runner = line.runner;
    else if (line?.type === "test") list.add(line);
    else if (line?.type === "end") ended = true;
  }
  if (ended) return;
  const failure = { kind: "assertion", message: `${runner} ended before its tests did` } as const;
  list.add({ names: [`${runner} (unfinished)`], status: "failed", failure });
}

function parse(text: string): z.infer<typeof Line> | undefined {
  try {
    return Line.safeParse(JSON.parse(text)).data;
  } catch {
    // A kill may cut the last line short.
    return undefined;
  }
}
