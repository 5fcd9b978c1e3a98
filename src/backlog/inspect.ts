import type { Source } from "../parse/source.ts";
import { readAes, readInPlace } from "./aes.ts";
import { findGraphFaults, type GraphFault } from "./faults.ts";
import type { StoryField } from "./fields/names.ts";
import { pathOf } from "./fields/story.ts";
import type { Backlog, Story } from "./model.ts";
import { backlogOf, openSource, type Reading } from "./reading.ts";

/** The file is named only in a folder of stories. */
interface Place {
  file?: string;
  line: number;
}

export interface Inspection {
  /** Its ids may repeat. Dependencies that name nothing are left out. */
  backlog: Backlog;
  /** Each would stop `arc run`. */
  faults: (Omit<GraphFault, "path"> & Place)[];
  /** Doubts, and what an import repaired. */
  warnings: ({ message: string } & Place)[];
  /** The place of a story, of one of its fields, or of an item (from 0) in that field. */
  placeOf(story: Story, field?: StoryField, item?: number): Place;
}

/** Reads a backlog of any format. The faults of its graph are values; a file that cannot be read is an ArcError. */
export async function inspectBacklog(bytes: Buffer, displayPath: string): Promise<Inspection> {
  return inspectSource(openSource(bytes, displayPath).source);
}

export async function inspectSource(source: Source): Promise<Inspection> {
  const { reading, faults } = await read(source);
  const { data, entries, notices } = reading;
  const entryOf = new Map(entries.map((entry) => [entry.story, entry]));
  const placeAt = (offset: number): Place => {
    const { file, line } = source.placeOf(offset);
    return file === source.path ? { line } : { file, line };
  };
  return {
    backlog: backlogOf(reading),
    faults: faults.map(({ path, ...fault }) => ({ ...fault, ...placeAt(data.spanOf(path).offset) })),
    warnings: notices.map(({ message, span }) => ({ message, ...placeAt(span?.offset ?? 0) })),
    placeOf(story, field, item) {
      const entry = entryOf.get(story);
      return placeAt(entry ? data.spanOf(pathOf(entry, field, item)).offset : 0);
    },
  };
}

/** As a run would: an AES as it stands, and any other format as its import leaves it. */
async function read(source: Source): Promise<{ reading: Reading; faults: GraphFault[] }> {
  const data = readInPlace(source);
  if (data) {
    const reading = readAes(source, data);
    return { reading, faults: findGraphFaults(reading.entries, reading.listPath) };
  }
  const [{ readForeign }, { repair }] = await Promise.all([import("./formats/read.ts"), import("./formats/repair.ts")]);
  const reading = await readForeign(source);
  return { reading, faults: repair(reading) };
}
