import type { Changes, FileChange } from "../../git/changes.ts";
import { holdsPrivateKey, isEnvFile } from "../../text/secret-files.ts";
import { knownSecrets, mask } from "../../text/secrets.ts";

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
  if (holdsPrivateKey(added)) {
    found.push(`${path} holds a private key. Leave it out; a test can generate its own.`);
  }
  if (isEnvFile(path) && (status === "added" || !isEnvFile(oldPath))) {
    found.push(`${path} is a .env file, which must not be committed. List its names in .env.example instead.`);
  }
  return found;
}
