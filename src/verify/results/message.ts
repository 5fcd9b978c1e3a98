import { printable } from "../../text/format.ts";

const MESSAGE_CHARACTERS = 2000;
const LINE_CHARACTERS = 300;
const FRAMES = 4;
const FRAME = /^\s+at .*(:\d+|[)>]|native)( \{)?$/;
const FOREIGN_FRAME =
  /node:|node_modules|<anonymous>\)?$|\(index \d+\)|[\\/]reporters[\\/][\w-]+\.cjs|at (java\.|jdk\.|sun\.|org\.(junit|opentest4j|gradle|apache\.maven)\.)/;

/** What explains a failure: the text, and its first frames in the project. Of a long one, the start and the end. */
export function usefulPart(message: string): string {
  let frames = 0;
  const text = printable(message)
    .split("\n")
    .filter((line) => !FRAME.test(line) || (!FOREIGN_FRAME.test(line) && ++frames <= FRAMES))
    .map((line) => line.slice(0, LINE_CHARACTERS).trimEnd())
    .join("\n")
    .replace(/\n{3,}/g, "\n\n")
    .trim();
  if (text.length <= MESSAGE_CHARACTERS) return text;
  const half = MESSAGE_CHARACTERS / 2 - 3;
  // The copy lets go of the long text, which a slice would keep in memory.
  return Buffer.from(`${text.slice(0, half)}\n[…]\n${text.slice(-half)}`).toString();
}
