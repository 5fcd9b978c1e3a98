import { isUtf8 } from "node:buffer";

// A byte that is not UTF-8 is held as a lone surrogate, which no real text has.
const ESCAPE = 0xdc00;

/** Text that `encodeLosslessly` turns into the same bytes again, whatever they are. */
export function decodeLosslessly(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString();
  return bytes.toString("latin1").replace(/[\x80-\xff]+/g, (run) => {
    const part = Buffer.from(run, "latin1");
    return isUtf8(part) ? part.toString() : Array.from(part, (byte) => String.fromCharCode(ESCAPE + byte)).join("");
  });
}

export function encodeLosslessly(text: string): Buffer {
  const parts = text.split(/([\udc80-\udcff])/u);
  return Buffer.concat(
    parts.map((part, odd) => (odd % 2 ? Buffer.of(part.charCodeAt(0) - ESCAPE) : Buffer.from(part))),
  );
}
