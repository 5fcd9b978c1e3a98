import * as z from "zod";

const SUBJECTS = ["command", "file_path", "filePath", "path", "pattern", "dir_path", "url", "description"];
const LONGEST = 500;

const inputSchema = z.record(z.string(), z.unknown()).catch({});

/** A tool call in a few words, such as `bash npm test`. */
export function describeToolCall(tool: string, input: unknown): string {
  const fields = inputSchema.parse(input);
  const subject = SUBJECTS.map((key) => fields[key]).find((value) => typeof value === "string");
  return subject ? `${tool} ${subject.slice(0, LONGEST)}` : tool;
}
