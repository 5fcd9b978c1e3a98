import { isUtf8 } from "node:buffer";

export interface DecodedText {
  /** Without the byte order mark. */
  text: string;
  /** The bytes of an edited text, saved as the file was. */
  encode(text: string): Buffer;
  /** False when the encoding lacks some characters. */
  unicode: boolean;
}

const NO_MARK = Buffer.alloc(0);
const UTF8_MARK = Buffer.from([0xef, 0xbb, 0xbf]);
// Node 20 decodes Windows-1252 as Latin-1. The two differ only in these characters, 0x80 to 0x9f.
const WINDOWS_1252 = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";
const WINDOWS_CHARACTER = new RegExp(`[${WINDOWS_1252}]`, "g");

/** Reads UTF-8, UTF-16 and Windows-1252, with or without a byte order mark. Never fails. */
export function decodeText(bytes: Buffer): DecodedText {
  const wide = detectUtf16(bytes);
  const mark = wide?.mark ?? (bytes.subarray(0, 3).equals(UTF8_MARK) ? UTF8_MARK : NO_MARK);
  const body = bytes.subarray(mark.length);
  const decoded = wide ? decodeUtf16(body, wide.bigEndian) : decodeBytewise(body);
  if (mark.length === 0) return decoded;
  return { ...decoded, encode: (text) => Buffer.concat([mark, decoded.encode(text)]) };
}

function detectUtf16(bytes: Buffer): { mark: Buffer; bigEndian: boolean } | undefined {
  if (bytes.length < 2) return undefined;
  const first = bytes.readUInt16BE(0);
  if (first === 0xfeff || first === 0xfffe)
    return { mark: Buffer.from(bytes.subarray(0, 2)), bigEndian: first === 0xfeff };
  // With no mark, the zero half of a leading ASCII character tells the byte order.
  return (bytes[0] === 0) === (bytes[1] === 0) ? undefined : { mark: NO_MARK, bigEndian: bytes[0] === 0 };
}

function decodeUtf16(bytes: Buffer, bigEndian: boolean): DecodedText {
  const reorder = (units: Buffer): Buffer => (bigEndian ? Buffer.from(units).swap16() : units);
  const even = bytes.length - (bytes.length % 2);
  const strayByte = Buffer.from(bytes.subarray(even));
  return {
    text: reorder(bytes.subarray(0, even)).toString("utf16le"),
    encode: (text) => Buffer.concat([reorder(Buffer.from(text, "utf16le")), strayByte]),
    unicode: true,
  };
}

function decodeBytewise(bytes: Buffer): DecodedText {
  if (isUtf8(bytes)) return { text: bytes.toString("utf8"), encode: (text) => Buffer.from(text), unicode: true };
  const raw = bytes.toString("latin1");
  const lines = splitLines(raw);
  if (lines.some((line) => /[\x80-\xff]/.test(line) && isUtf8(Buffer.from(line, "latin1")))) return decodeMixed(lines);
  return { text: fromWindows1252(raw), encode: toWindows1252, unicode: false };
}

// Two editors have saved this file, so each line is read in the encoding that it has.
function decodeMixed(rawLines: string[]): DecodedText {
  const windowsLines = new Map<string, Buffer>();
  const lines = rawLines.map((raw) => {
    const bytes = Buffer.from(raw, "latin1");
    if (isUtf8(bytes)) return bytes.toString("utf8");
    const line = fromWindows1252(raw);
    windowsLines.set(line, bytes);
    return line;
  });
  return {
    text: lines.join(""),
    encode: (text) => Buffer.concat(splitLines(text).map((line) => windowsLines.get(line) ?? Buffer.from(line))),
    unicode: true,
  };
}

function splitLines(text: string): string[] {
  return text.match(/[^\n]*\n|[^\n]+/g) ?? [];
}

function fromWindows1252(latin1: string): string {
  return latin1.replace(/[\x80-\x9f]/g, (character) => WINDOWS_1252.charAt(character.charCodeAt(0) - 0x80));
}

function toWindows1252(text: string): Buffer {
  const latin1 = text.replace(WINDOWS_CHARACTER, (character) =>
    String.fromCharCode(0x80 + WINDOWS_1252.indexOf(character)),
  );
  return Buffer.from(latin1, "latin1");
}
