import fs from "node:fs";
import path from "node:path";
import MarkdownIt from "markdown-it";
import { parse } from "shell-quote";

export const ROOT = path.resolve(import.meta.dirname, "../..");
export const PAGES = [
  "README.md",
  "CONTRIBUTING.md",
  ...fs.readdirSync(path.join(ROOT, "docs")).flatMap((name) => (name.endsWith(".md") ? `docs/${name}` : [])),
];

export const tokensOf = (page: string) =>
  new MarkdownIt()
    .parse(fs.readFileSync(path.join(ROOT, page), "utf8"), {})
    .flatMap((token) => [token, ...(token.children ?? [])]);

export const blocksOf = (page: string, language: string) =>
  tokensOf(page).flatMap(({ type, info, content }) => (type === "fence" && info === language ? content : []));

/** The arguments of each line that calls `arc`, up to a comment or an operator. */
export const callsIn = (script: string) =>
  [...script.matchAll(/^\s*(?:- run: |eval "\$\()?arc ([^\n]*?)(?:\)".*)?$/gm)].map(([, line]) => {
    const words = parse(line, (name) => `$${name}`);
    const end = words.findIndex((word) => typeof word !== "string");
    return words.slice(0, end === -1 ? undefined : end) as string[];
  });
