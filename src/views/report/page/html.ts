import Mustache from "mustache";
import { count, printable } from "../../../text/format.ts";
import { withoutPrivateKeys } from "../../../text/secret-files.ts";
import { mask } from "../../../text/secrets.ts";

/** Markup that ARC has made. Any other value in a template is escaped. */
export class Html {
  readonly markup: string;

  constructor(markup: string) {
    this.markup = markup;
  }
}

/** Every value passes through here. Mustache's own escaping would also hide each `/` and `=` from a search. */
export function toMarkup(value: unknown, longest: number = Number.POSITIVE_INFINITY): string {
  if (value instanceof Html) return value.markup;
  const text = withoutSecrets(String(value));
  const shown = text.length > longest ? printable(`${text.slice(0, longest)}… (cut)`) : text;
  return shown.replace(/[&<>"']/g, (character) => Mustache.escape(character));
}

function withoutSecrets(text: string): string {
  return mask(withoutPrivateKeys(printable(text)));
}

/** A command's output keeps both of its ends, since a failure may be told at either. */
export function output(raw: string, longest: number): Html {
  const text = withoutSecrets(raw).trimEnd();
  const half = Math.ceil(longest / 2);
  const cut = `\n… (${count(text.length - 2 * half, "character")} cut)\n`;
  return new Html(toMarkup(text.length > 2 * half ? text.slice(0, half) + cut + text.slice(text.length - half) : text));
}

const TONES: Record<string, string[]> = {
  good: ["passed", "command", "fixed"],
  bad: ["failed"],
  warn: ["waiting", "unverified", "uncovered", "disputed", "fix pending", "skipped", "reverted"],
  info: ["judged", "running", "fix landed"],
};

export function toneOf(word: string): string {
  return Object.keys(TONES).find((tone) => TONES[tone]?.includes(word)) ?? "plain";
}

export function badge(word: string, tone: string = toneOf(word)): Html {
  return new Html(`<b class="badge ${tone}">${toMarkup(word)}</b>`);
}
