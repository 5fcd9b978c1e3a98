import type { Changes, FileChange } from "../../git/changes.ts";
import { knownSecrets, mask } from "../../text/secrets.ts";

const ENV_FILE = /(^|\/)\.env(\.[^/]+)?$/;
const ENV_TEMPLATE = /\.(example|sample|template|tmpl|tpl|dist|defaults?|schema|d\.ts)(\.|$)/i;
// The header alone is how code recognises a key. A key has a body too, on the next line or after an escaped `\n`.
const PRIVATE_KEY =
  /-----BEGIN [A-Z0-9 ]*PRIVATE KEY(?: BLOCK)?-----(?:[\s"'`+,]|\\[rn])*(?:(?:Proc-Type|Version|Comment):|[A-Za-z0-9+/]{20})/;
const KEY_FILE_HEADER = /^-----BEGIN [A-Z0-9 ]*PRIVATE KEY(?: BLOCK)?-----\s*$/;

/** What the change adds that must not be committed. No sentence holds a secret's value. */
export function findSecrets(changes: Changes): string[] {
  return changes.files.filter(({ status }) => status !== "deleted").flatMap((file) => secretsOf(file).map(mask));
}

function secretsOf({ path, oldPath, status, addedLines }: FileChange): string[] {
  const added = addedLines.join("\n");
  const names = knownSecrets()
    .filter(({ value }) => added.includes(value))
    .map(({ name }) => name);
  const found = [...new Set(names)].map(
    (name) => `${path} holds the value of the secret ${name}. Read it from the environment instead.`,
  );
  if (PRIVATE_KEY.test(added) || KEY_FILE_HEADER.test(addedLines[0] ?? "")) {
    found.push(`${path} holds a private key. Leave it out; a test can generate its own.`);
  }
  if (isEnvFile(path) && (status === "added" || !isEnvFile(oldPath))) {
    found.push(`${path} is a .env file, which must not be committed. List its names in .env.example instead.`);
  }
  return found;
}

function isEnvFile(path: string): boolean {
  const name = ENV_FILE.exec(path)?.[0];
  return name !== undefined && !ENV_TEMPLATE.test(name);
}
