import path from "node:path";
import { readText } from "../os/files.ts";
import { MANUALS } from "../os/layout.ts";

export interface Manual {
  path: string;
  text: string;
}

export function readManual(root: string): Manual | undefined {
  for (const file of MANUALS) {
    const text = readText(path.join(root, file));
    if (text !== undefined) return { path: file, text: text.trim() };
  }
  return undefined;
}
