import type * as z from "zod";

/** The JSON object on a line, if it has the shape. Agents print many lines that ARC has no use for. */
export function parseLine<Shape extends z.ZodType>(line: string, shape: Shape): z.output<Shape> | undefined {
  if (!line.trimStart().startsWith("{")) return undefined;
  try {
    return shape.safeParse(JSON.parse(line)).data;
  } catch {
    return undefined;
  }
}
