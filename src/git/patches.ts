import { decodeLosslessly } from "../text/bytes.ts";

/** Whole lines, or a piece of one very long line. */
interface Block {
  text: string;
  startsLine: boolean;
}

/** One file's part of a patch. One that was too long keeps only its start. */
interface FilePatch {
  text: string;
  isWhole: boolean;
}

const BLOCK_BYTES = 32_768;
const NEWLINE = 10;
const FILE_START = "diff --git ";

/** A stream as short texts. A long line is cut between characters, at places that do not depend on how the bytes arrive. */
export async function* readBlocks(chunks: AsyncIterable<Buffer>): AsyncGenerator<Block> {
  let rest: Buffer = Buffer.alloc(0);
  let startsLine = true;
  for await (const chunk of chunks) {
    rest = rest.length > 0 ? Buffer.concat([rest, chunk]) : chunk;
    for (let end = blockEnd(rest); end > 0; end = blockEnd(rest)) {
      yield { text: decodeLosslessly(rest.subarray(0, end)), startsLine };
      startsLine = rest[end - 1] === NEWLINE;
      rest = rest.subarray(end);
    }
  }
  if (rest.length > 0) yield { text: decodeLosslessly(rest), startsLine };
}

/** A patch, file by file. It holds little more than `longest` characters at a time. */
export async function* readFilePatches(chunks: AsyncIterable<Buffer>, longest: number): AsyncGenerator<FilePatch> {
  let patch: FilePatch | undefined;
  for await (const { text, startsLine } of readBlocks(chunks)) {
    for (const [index, part] of text.split(/(?<=\n)(?=diff --git )/).entries()) {
      if (!patch || ((startsLine || index > 0) && part.startsWith(FILE_START))) {
        if (patch) yield patch;
        patch = { text: part, isWhole: part.length <= longest };
      } else if (patch.isWhole) {
        patch.text += part;
        patch.isWhole = patch.text.length <= longest;
      }
    }
  }
  if (patch) yield patch;
}

/** Git left out the content: that of a binary file, or under `WITHOUT_LARGE_CONTENT` of a large one. */
export function lacksContent({ text }: FilePatch): boolean {
  return text.endsWith(" differ\n") && !text.includes("\n@@ ");
}

function blockEnd(bytes: Buffer): number {
  const lineEnd = bytes.lastIndexOf(NEWLINE, BLOCK_BYTES - 1) + 1;
  if (lineEnd > 0 || bytes.length <= BLOCK_BYTES) return lineEnd;
  const startsCharacter = (index: number): boolean => bytes.readUInt8(index) >> 6 !== 0b10;
  return [0, 1, 2, 3].map((back) => BLOCK_BYTES - back).find(startsCharacter) ?? BLOCK_BYTES;
}
