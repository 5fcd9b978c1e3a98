import { mask } from "./secrets.ts";

const ENV_FILE = /(^|\/)\.env(\.[^/]+)?$/;
const ENV_TEMPLATE = /\.(example|sample|template|tmpl|tpl|dist|defaults?|schema|d\.ts)(\.|$)/i;
// The header alone is how code recognises a key. A key has a body too, on the next line or after an escaped `\n`.
export const PRIVATE_KEY =
  /-----BEGIN [A-Z0-9 ]*PRIVATE KEY(?: BLOCK)?-----(?:[\s"'`+,]|\\[rn])*(?:(?:Proc-Type|Version|Comment):|[A-Za-z0-9+/]{20})/;
const WHOLE_KEY = new RegExp(`${PRIVATE_KEY.source}[^]*?(?:-----END [A-Z0-9 ]*-----|$)`, "g");
const KEY_FILE_HEADER = /^-----BEGIN [A-Z0-9 ]*PRIVATE KEY(?: BLOCK)?-----\s*$/;

export function holdsSecret(path: string, content: string): boolean {
  return isEnvFile(path) || holdsPrivateKey(content) || mask(content) !== content;
}

export function holdsPrivateKey(text: string): boolean {
  return PRIVATE_KEY.test(text) || KEY_FILE_HEADER.test(text.split("\n", 1)[0] ?? "");
}

/** A key that has no footer, as in output that was cut, takes the rest of the text with it. */
export function withoutPrivateKeys(text: string): string {
  return text.replace(WHOLE_KEY, "[private key]");
}

export function isEnvFile(path: string): boolean {
  const name = ENV_FILE.exec(path)?.[0];
  return name !== undefined && !ENV_TEMPLATE.test(name);
}
